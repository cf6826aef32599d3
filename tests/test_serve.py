"""One `qel serve`, started in a folder that has its own `tasks.py`, and used as people use it."""

import json
import shutil
import socket
from functools import partial
from pathlib import Path

import httpx
import psutil
import pytest
from mlflow import MlflowClient
from playwright.sync_api import expect, sync_playwright
from processes import FRAGILE, STUDY, start, until

from flows.cli.schedules import read_schedules
from flows.services.process import free_port

QUIET_BROWSER = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class PatientClient(httpx.Client):
    def send(self, request, **options):
        """Prefect answers 503 while its SQLite file is busy; its own clients try again too."""
        send = partial(super().send, request, **options)
        return until(lambda: (response := send()).status_code != 503 and response)


def flow_runs(api, deployment):
    return api.post("/flow_runs/filter", json={"deployments": {"name": {"any_": [deployment]}}}).json()


def ended(api, deployment, state):
    return until(lambda: [run for run in flow_runs(api, deployment) if run["state_type"] == state], 200)[0]


def browse(prefect, mlflow, run_id, flow_run):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_BROWSER).new_page()
        page.set_viewport_size({"width": 1400, "height": 1400})  # Prefect draws only the log lines that are in view.
        page.route(lambda url: "//127.0.0.1" not in url, lambda route: route.abort())
        expect.set_options(timeout=60_000)
        page.goto(f"{mlflow}/#/experiments/1/runs/{run_id}/artifacts/study.png")
        expect(page.locator("img[src^='data:image'], img[src^='blob:']").first).to_be_visible()
        page.goto(f"{mlflow}/#/experiments/1/runs/{run_id}")
        expect(page.get_by_text("fragile hea 6 seeds").first).to_be_visible()
        link = page.get_by_role("link", name="Open in Prefect").get_attribute("href")
        assert link.startswith(prefect)
        assert link.endswith(flow_run["id"])
        page.goto(link)
        expect(page.get_by_text(f"{mlflow}/#/experiments/1/runs/{run_id}").first).to_be_visible()


def test_schedules_retries_both_uis_and_a_clean_stop(folder):
    for name in ("tasks.py", "flows.py"):
        Path(name).write_text("raise SystemExit('the wrong module')")
    Path("fragile.py").write_text(FRAGILE)
    Path("lasting.extremizer.2").touch()
    ports = {"prefect": free_port(), "mlflow": free_port()}
    prefect, mlflow = (f"http://127.0.0.1:{port}" for port in ports.values())
    flags = ["--prefect-port", ports["prefect"], "--mlflow-port", ports["mlflow"]]
    server = start("serve", *flags, "--command", " ".join(STUDY), "--every", 20, on_its_own=True)
    try:
        assert [server.stdout.readline().split()[-1] for _ in range(2)] == [prefect, mlflow], server.stderr.read()
        api = PatientClient(base_url=f"{prefect}/api", timeout=60)
        deployments = {each["name"]: each for each in api.post("/deployments/filter").json()}
        assert deployments.keys() == {"run", "study", "suggest", "backtest", "reproduce", "scheduled"}
        form = deployments["study"]["parameter_openapi_schema"]["definitions"]["StudyRequest"]["properties"]
        assert {"type": "integer"} in form["seeds"]["anyOf"]

        until(lambda: list(folder.glob("struck.*")), 200)
        schedule = (
            f"/deployments/{deployments['scheduled']['id']}/schedules/{deployments['scheduled']['schedules'][0]['id']}"
        )
        api.patch(schedule, json={"active": False}).raise_for_status()
        failed = ended(api, "scheduled", "FAILED")
        assert failed["auto_scheduled"]
        retry = {"state": {"type": "SCHEDULED", "name": "AwaitingRetry"}}  # What the Retry button sends.
        api.post(f"/flow_runs/{failed['id']}/set_state", json=retry).raise_for_status()
        until(lambda: api.get(f"/flow_runs/{failed['id']}").json()["state_type"] == "COMPLETED", 200)

        result = json.loads(start(*STUDY, "--json", on_its_own=True).communicate(timeout=200)[0])
        assert result["stages"]["computed"] == 0
        assert not Path(".qel/logs/prefect-temporary.log").exists()
        client = MlflowClient(mlflow)
        assert len(client.search_runs(["1"], "params.`model.kind` = 'hea' and params.train_size = '5'")) == 6
        if shutil.which("chromium"):
            flow_run = api.get(f"/flow_runs/{client.get_run(result['run_id']).data.tags['prefect.flow_run_id']}").json()
            browse(prefect, mlflow, result["run_id"], flow_run)
        family = psutil.Process(server.pid).children(recursive=True)
        listening = {
            each.laddr.ip for process in family for each in process.net_connections() if each.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
    finally:
        server.terminate()
        server.communicate(timeout=100)
    assert server.returncode == 0
    assert not [process for process in family if process.is_running() and process.status() != psutil.STATUS_ZOMBIE]


def test_a_busy_port_is_named(refused, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is busy" in refused("serve", "--prefect-port", port)
        assert "--port" in refused("ui", "--port", port)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--command", "study maxcut"], "one of cron and every"),
        (["--every", "60"], "'command' is missing"),
        (["--command", "study maxcut", "--cron", "0 25 * * *"], "not a cron expression"),
        (["--command", "study maxcut", "--cron", "0 2 * * *", "--timezone", "Europe/Pariss"], "'Europe/Paris'"),
        (["--command", "study maxcat", "--every", "60"], "Did you mean 'maxcut'"),
        (["--command", "study maxcut", "--cron", "0 0 2 * * *"], "five fields"),
        (["--command", "serve", "--every", "60"], "Unknown command to schedule"),
    ],
)
def test_a_bad_schedule_is_refused_before_anything_starts(refused, flags, message):
    assert message in refused("serve", *flags)


def test_the_example_schedules_find_their_files(folder):
    nightly, table = read_schedules(Path(__file__).parent.parent / "deployment" / "schedules.toml", {})
    assert (nightly["cron"], table["every"]) == ("0 2 * * *", 3600)
    assert Path(table["request"]["table"]).exists()
