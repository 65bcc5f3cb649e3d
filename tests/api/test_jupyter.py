"""The Python reference in a real Jupyter kernel, which talks over files and opens no port."""

import pytest
from docs_pages import blocks
from project import ROOT

import hookechain as hc

pytestmark = pytest.mark.browser


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    from jupyter_client import KernelManager

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "src"))
    manager = KernelManager(transport="ipc", ip="kernel", connection_file="kernel.json")
    manager.start_kernel()
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(60)

    def run(code, interrupt_at=None):
        shown = []

        def hear(message):
            shown.append(content := message["content"])
            if interrupt_at and interrupt_at in content.get("text", "") and "sent" not in shown:
                shown.append("sent")
                manager.interrupt_kernel()

        reply = client.execute_interactive(code, output_hook=hear, timeout=120)["content"]
        pictures = sum("image/png" in part.get("data", ()) for part in shown if part != "sent")
        return reply.get("ename", reply["status"]), pictures

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_the_steps_of_a_notebook(kernel):
    assert kernel(blocks("docs/python.md", "python")[0])[0] == "ok"
    assert kernel("hc.plot(md, exact)") == ("ok", 1)
    long = "hc.molecular_dynamics(hc.Chain(particles=300, beta=1), bump, 20, realizations=10**9)"
    assert kernel(long, interrupt_at=" realizations")[0] == "KeyboardInterrupt"  # at its bar
    assert kernel("hc.exact(chain, bump[1:], 5)")[0] == "InputError"


def test_an_editor_sees_every_public_name():
    import jedi

    for name in hc.__all__:
        script = jedi.Script(f"import hookechain\nhookechain.{name}", project=jedi.Project(ROOT))
        (found,) = script.infer()
        assert (found.name, found.type in ("class", "function")) == (name, True)
