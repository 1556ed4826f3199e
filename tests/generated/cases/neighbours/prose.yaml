openapi: 3.0.3
info:
  title: Prose
  version: '1'
  description: |
    # A heading with `code` and [a link](#anchor)

    1. One
    lazy continuation
         over-indented
    2. Two

       ```rust
       fn main() { panic!() }
       ```
    > A quote
    carried on
    > - with a list
    >
    >       and code

    - [ ] task
    - [name]: definition

    | a | b |
    |---|---|
    | https://a.example/x | `c\|d` <br> Vec<T> |

    A footnote[^1], ![an image](https://a.example/i.png), <script>alert(1)</script>, [`Vec`] and <https://a.example>.

    [^1]: The note.
paths:
  /a:
    get:
      summary: "\u202eReversed\u200b and\ttabbed"
      description: <p>Calls <code>Get*</code>.</p> <ul> <li> <p>See <a href="https://a.example/a_(b)">this</a> or <a>That</a></p> </li> </ul>
      externalDocs: { url: not a url }
      parameters:
        - { name: "a\u202eb", in: query, required: true, description: "- a list\n- first", schema: { type: string, default: '```' } }
        - { name: c, in: query, required: true, description: "Two\n\n    paragraphs", schema: { type: string } }
        - { name: d, in: query, description: '   ', schema: { type: string, default: "`\n" } }
      responses: { '204': { description: Done } }
