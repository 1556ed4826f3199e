//! The English words by which an operation's name or description tells what it does.

/// Verbs that read, and are seldom nouns.
pub(super) const READS: &[&str] = &["describe", "find", "get", "lookup", "paginate", "retrieve"];

/// Verbs that read, and are also nouns (a saved `search`) or acts (to mark as `read`).
pub(super) const MAY_READ: &[&str] = &[
    "aggregate", "browse", "count", "fetch", "filter", "list", "query", "read", "search", "show",
    "view",
];

/// Verbs that change something, and are seldom nouns.
pub(super) const ACTS: &[&str] = &[
    "accept", "acknowledge", "acquire", "activate", "add", "allocate", "append", "apply", "approve",
    "assign", "associate", "attach", "authenticate", "authorize", "cancel", "clear", "configure",
    "confirm", "consume", "create", "deactivate", "decline", "decrement", "delete", "deny",
    "dequeue", "deregister", "destroy", "detach", "disable", "disassociate", "disconnect",
    "dismiss", "enable", "enqueue", "expire", "flush", "generate", "increment", "initiate",
    "insert", "install", "invalidate", "kill", "logoff", "logout", "mint", "modify", "move",
    "pause", "pop", "publish", "purge", "reboot", "rebuild", "receive", "redeem", "regenerate",
    "reindex", "reject", "reload", "remove", "rename", "renew", "replace", "resend", "reserve",
    "reset", "restart", "restore", "revoke", "rotate", "save", "send", "shutdown", "signout",
    "subscribe", "terminate", "toggle", "uninstall", "unlock", "unregister", "unsubscribe",
    "upsert",
];

/// Verbs that change something, and are also nouns or adjectives: an `issue`, a bus `stop`.
pub(super) const MAY_ACT: &[&str] = &[
    "archive", "book", "change", "charge", "claim", "close", "complete", "connect", "draw", "edit",
    "end", "execute", "finish", "follow", "force", "import", "issue", "join", "lease", "leave",
    "lock", "login", "mark", "pay", "pull", "push", "record", "refresh", "register", "resume",
    "run", "set", "signin", "spend", "start", "stop", "store", "submit", "sync", "take", "trigger",
    "update", "upload", "vote", "write",
];

/// Those of [`MAY_ACT`] that are verbs when they stand alone at the end of a path.
pub(super) const COMMANDS: &[&str] = &[
    "draw", "login", "refresh", "resume", "signin", "start", "stop",
];

/// Verbs that descriptions also use for what a read does with its input or its data.
pub(super) const VAGUE: &[&str] = &[
    "accept", "apply", "confirm", "execute", "generate", "run", "take",
];

/// Verbs that change nothing when what they make is one of [`DERIVED`].
pub(super) const PRODUCES: &[&str] = &["execute", "generate", "run", "submit"];

/// What a server works out from data that it has.
pub(super) const DERIVED: &[&str] = &[
    "barcode", "chart", "csv", "html", "image", "pdf", "preview", "qr", "query", "report", "search",
    "summary", "thumbnail", "zip",
];

/// What a server hands out, anew each time.
pub(super) const ISSUED: &[&str] = &[
    "captcha", "challenge", "code", "credential", "id", "identifier", "jwt", "key", "lease",
    "nonce", "number", "otp", "password", "secret", "session", "ticket", "token", "uuid",
];

/// Adjectives by which one of [`ISSUED`] is not the one from before.
pub(super) const ANEW: &[&str] = &["fresh", "new", "next", "unused"];

/// Besides [`ISSUED`], what a `POST` may hand out, use up or run while it says that it "gets".
pub(super) const NOT_ONLY_READ: &[&str] = &[
    "access", "auth", "graphql", "link", "login", "new", "next", "oauth", "quote", "sql", "url",
];

/// Words before a verb that say nothing about it.
pub(super) const PREAMBLES: &[&str] = &[
    "also", "api", "asynchronously", "batch", "beta", "bulk", "call", "deprecated", "do",
    "endpoint", "immediately", "manually", "method", "operation", "permanently", "this", "to",
    "use", "used", "will",
];

/// Words after which a verb may follow.
pub(super) const CONJUNCTIONS: &[&str] = &["and", "or", "then"];

/// Words that show the word before them to be a verb.
pub(super) const OBJECTS: &[&str] = &[
    "a", "all", "an", "and", "any", "each", "it", "its", "new", "one", "the", "them", "this",
    "unique", "up", "your",
];

/// Words that make a name a question, as in `canDelete`.
pub(super) const QUESTIONS: &[&str] = &["can", "has", "is"];

/// Passages by which a description says that what it gives is used up.
pub(super) const USES_UP: &[&str] = &[
    "consumes it", "consumes them", "deletes it", "deletes them", "marks it", "marks them",
    "off the queue", "removed from the queue", "removes it", "removes them", "uses up",
];

/// Passages by which a description says that getting something may make it, or hand out work.
pub(super) const MAY_USE_UP: &[&str] = &[
    "be created", "for a worker", "is created", "poll for",
];
