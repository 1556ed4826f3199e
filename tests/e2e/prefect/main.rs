//! Prefect, whose lists and counts are `POST`s, and whose mutations reach far into other resources.

normkit_e2e::include_client!();

use api::{
    artifacts, concurrency_limits_v2 as limits, deployments, flow_run_states, flow_runs, flows,
    task_runs, variables, work_pools,
};
use normkit::Uuid;
use normkit::http::Options;
use normkit_e2e::Result;
use normkit_e2e::screen::{Screen, body};
use serde_json::{Value, json};

const POOL: &str = "pool";

/// A request's body, written as JSON.
macro_rules! body {
    ($($json:tt)*) => { &body(json!({$($json)*})) };
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let mut screen = Screen::new(api::servers::PRIMARY, Options::new())?
        .clock_fields(&["estimated_run_time", "estimated_start_time_delta"]);
    open_views(&mut screen);
    let script = async {
        let flow = &create_flows(&mut screen).await?;
        create_pool(&mut screen).await?;
        let deployment = &deploy(&mut screen, flow).await?;
        let run = &start_runs(&mut screen, flow, deployment).await?;
        work(&mut screen, run).await?;
        settings(&mut screen).await?;
        cascades(&mut screen, flow, run).await
    }
    .await;
    screen.finish(script).await;
    Ok(())
}

fn id(record: &Value) -> Uuid {
    body(record["id"].clone())
}

fn in_state(state: &str) -> Value {
    json!({"state": {"type": {"any_": [state]}}})
}

/// The views that need no id. Some are opened before what they show exists.
fn open_views(screen: &mut Screen) {
    screen.watch("flows", flows::read_flows(body!()));
    screen.watch("count of flows", flows::count_flows(body!()));
    screen.watch("page of flows", flows::paginate_flows(body!()));
    screen.watch("flow by name", flows::read_flow_by_name("etl"));
    let tagged = flows::read_flows(body!("flows": {"tags": {"all_": ["nightly"]}}));
    screen.watch("flows with a tag", tagged);
    let running = flows::read_flows(body!("flow_runs": in_state("RUNNING")));
    screen.watch("flows with a running run", running);

    screen.watch("deployments", deployments::read_deployments(body!()));
    screen.watch(
        "count of deployments",
        deployments::count_deployments(body!()),
    );
    let by_name = deployments::read_deployment_by_name("etl", "daily");
    screen.watch("deployment by name", by_name);

    let by_name = flow_runs::read_flow_runs(body!("sort": "NAME_ASC"));
    screen.watch("runs", by_name);
    let scheduled = || json!({"flow_runs": in_state("SCHEDULED")});
    screen.watch(
        "scheduled runs",
        flow_runs::read_flow_runs(&body(scheduled())),
    );
    let count = flow_runs::count_flow_runs(&body(scheduled()));
    screen.watch("count of scheduled runs", count);
    screen.watch("task runs", task_runs::read_task_runs(body!()));
    let totals = task_runs::read_task_run_counts_by_state(body!());
    screen.watch("task runs by state", totals);

    screen.watch("pools", work_pools::read_work_pools(body!()));
    screen.watch("pool", work_pools::read_work_pool(POOL));
    screen.watch("queues", work_pools::read_work_pool_queues(POOL, body!()));
    screen.watch("workers", work_pools::read_workers(POOL, body!()));

    screen.watch("latest artifact", artifacts::read_latest_artifact("report"));
    screen.watch("count of artifacts", artifacts::count_artifacts(body!()));
    screen.watch("variables", variables::read_variables(body!()));
    screen.watch("variable", variables::read_variable_by_name("region"));
    screen.watch("limits", limits::read_all_concurrency_limits_v2(body!()));
}

async fn create_flows(screen: &mut Screen) -> Result<Uuid> {
    let create = flows::create_flow(body!("name": "etl"));
    let flow = &id(&screen.mutate("create a flow", create).await?);
    screen.watch("flow", flows::read_flow(flow));
    let count = flows::count_deployments_by_flow(body!("flow_ids": [flow]));
    screen.watch("deployments of each flow", count);

    let tagged = flows::create_flow(body!("name": "backup", "tags": ["nightly"]));
    screen.mutate("create a tagged flow", tagged).await?;
    let tag = flows::update_flow(flow, body!("tags": ["nightly"]));
    screen.mutate("tag a flow", tag).await?;
    Ok(flow.clone())
}

async fn create_pool(screen: &mut Screen) -> Result {
    let create = work_pools::create_work_pool(body!("name": POOL, "type": "process"));
    screen
        .mutate("create a pool, and so a queue", create)
        .await?;
    let queue = work_pools::create_work_pool_queue(POOL, body!("name": "urgent"));
    screen.mutate("create a queue", queue).await?;
    let first = work_pools::update_work_pool_queue(POOL, "urgent", body!("priority": 1));
    screen.mutate("put a queue before another", first).await?;
    let beat = work_pools::worker_heartbeat(POOL, body!("name": "worker"));
    screen
        .mutate("send a heartbeat, which readies the pool", beat)
        .await?;
    let limit = work_pools::update_work_pool(POOL, body!("concurrency_limit": 5));
    screen.mutate("limit a pool", limit).await?;
    Ok(())
}

async fn deploy(screen: &mut Screen, flow: &Uuid) -> Result<Uuid> {
    let daily = |version| {
        deployments::create_deployment(body!(
            "name": "daily", "flow_id": flow, "version": version,
            "work_pool_name": POOL, "work_queue_name": "batch"
        ))
    };
    let deployment = &id(&screen
        .mutate("deploy, which makes a queue", daily("1"))
        .await?);
    screen.watch("deployment", deployments::read_deployment(deployment));
    screen.watch(
        "schedules",
        deployments::read_deployment_schedules(deployment),
    );
    screen
        .mutate("deploy again, which updates", daily("2"))
        .await?;

    let schedules = [3600, 7200].map(|interval| body(json!({"schedule": {"interval": interval}})));
    let create = deployments::create_deployment_schedules(deployment, &schedules);
    let schedule = &id(&screen.mutate("add schedules in bulk", create).await?[0]);
    let off = deployments::update_deployment_schedule(deployment, schedule, body!("active": false));
    screen.mutate("turn a schedule off", off).await?;
    let delete = deployments::delete_deployment_schedule(deployment, schedule);
    screen.mutate("delete a schedule", delete).await?;
    let plan = deployments::schedule_deployment(deployment, body!("max_runs": 3));
    screen.mutate("schedule runs", plan).await?;
    let pause = deployments::pause_deployment(deployment);
    screen
        .mutate("pause a deployment, which deletes its runs", pause)
        .await?;
    let resume = deployments::resume_deployment(deployment);
    screen.mutate("resume a deployment", resume).await?;
    let limit = deployments::update_deployment(deployment, body!("concurrency_limit": 4));
    screen
        .mutate("limit a deployment, which makes a limit", limit)
        .await?;
    Ok(deployment.clone())
}

async fn start_runs(screen: &mut Screen, flow: &Uuid, deployment: &Uuid) -> Result<Uuid> {
    let create = deployments::create_flow_run_from_deployment(deployment, body!("name": "first"));
    let run = &id(&screen.mutate("run a deployment", create).await?);
    screen.watch("run", flow_runs::read_flow_run(run));
    screen.watch(
        "states of a run",
        flow_run_states::read_flow_run_states(run),
    );
    let count = flow_runs::count_task_runs_by_flow_run(body!("flow_run_ids": [run]));
    screen.watch("task runs of each run", count);

    let runs = ["second", "third"].map(|name| body(json!({"name": name})));
    let bulk = deployments::bulk_create_flow_runs_from_deployment(deployment, &runs);
    screen.mutate("run a deployment in bulk", bulk).await?;
    let direct = flow_runs::create_flow_run(body!("flow_id": flow, "name": "manual"));
    screen.mutate("run a flow", direct).await?;
    let rename = flow_runs::update_flow_run(run, body!("name": "urgent"));
    screen
        .mutate("rename a run, which reorders them", rename)
        .await?;
    let label = flow_runs::update_flow_run_labels(run, body!("team": "data"));
    screen.mutate("label a run", label).await?;
    Ok(run.clone())
}

async fn work(screen: &mut Screen, run: &Uuid) -> Result {
    let enter = |state| flow_runs::set_flow_run_state(run, body!("state": {"type": state}));
    screen
        .mutate("claim a run, which takes slots", enter("PENDING"))
        .await?;
    screen.mutate("start a run", enter("RUNNING")).await?;

    let create = task_runs::create_task_run(body!(
        "flow_run_id": run, "task_key": "load", "dynamic_key": "0"
    ));
    let task = &id(&screen.mutate("create a task run", create).await?);
    screen.watch("task run", task_runs::read_task_run(task));
    let finish = task_runs::set_task_run_state(task, body!("state": {"type": "COMPLETED"}));
    screen.mutate("finish a task run", finish).await?;

    let report =
        |rows| artifacts::create_artifact(body!("key": "report", "flow_run_id": run, "data": rows));
    screen.mutate("create an artifact", report(10)).await?;
    let latest = &id(&screen.mutate("supersede an artifact", report(20)).await?);
    let delete = artifacts::delete_artifact(latest);
    screen
        .mutate("delete an artifact, which brings back the last", delete)
        .await?;

    screen
        .mutate("finish a run, which frees slots", enter("COMPLETED"))
        .await?;
    let cancel = flow_runs::bulk_set_flow_run_state(body!(
        "flow_runs": in_state("SCHEDULED"), "state": {"type": "CANCELLED"}
    ));
    screen.mutate("cancel runs in bulk", cancel).await?;
    Ok(())
}

/// Records that are read by one of their id and name, and written by the other.
async fn settings(screen: &mut Screen) -> Result {
    let create = variables::create_variable(body!("name": "region", "value": "north"));
    let variable = &id(&screen.mutate("create a variable", create).await?);
    let set = variables::update_variable_by_name("region", body!("value": "south"));
    screen.mutate("set a variable by name", set).await?;
    let rename = variables::update_variable(variable, body!("name": "zone"));
    // The answer is a 204, which shows no new key to follow. So the old name must give a 404.
    screen.watch("renamed variable", variables::read_variable_by_name("zone"));
    screen.mutate("rename a variable", rename).await?;
    let delete = variables::delete_variable_by_name("zone");
    screen.mutate("delete a variable by name", delete).await?;

    let create = limits::create_concurrency_limit_v2(body!("name": "database", "limit": 3));
    screen.mutate("create a limit", create).await?;
    screen.watch("limit", limits::read_concurrency_limit_v2("database"));
    let take = limits::bulk_increment_active_slots(body!("names": ["database"], "slots": 2));
    screen.mutate("take slots", take).await?;
    let free = limits::bulk_decrement_active_slots(body!("names": ["database"], "slots": 1));
    screen.mutate("free a slot", free).await?;
    Ok(())
}

async fn cascades(screen: &mut Screen, flow: &Uuid, run: &Uuid) -> Result {
    let cancelled = flow_runs::bulk_delete_flow_runs(body!("flow_runs": in_state("CANCELLED")));
    screen.mutate("delete runs in bulk", cancelled).await?;
    let delete = work_pools::delete_work_pool_queue(POOL, "batch");
    screen.mutate("delete a deployment's queue", delete).await?;
    let delete = flow_runs::delete_flow_run(run);
    screen
        .mutate("delete a run with its task runs", delete)
        .await?;
    let delete = work_pools::delete_work_pool(POOL);
    screen
        .mutate("delete a pool with its queues and workers", delete)
        .await?;
    let delete = flows::delete_flow(flow);
    screen
        .mutate("delete a flow with its deployments and runs", delete)
        .await?;
    let tagged = flows::bulk_delete_flows(body!("flows": {"tags": {"all_": ["nightly"]}}));
    screen.mutate("delete flows in bulk", tagged).await?;
    Ok(())
}
