"""The module as a guest in a process: threads, Ctrl-C and other copies of VTK."""

import importlib.util
import inspect
import shutil

import numpy as np
import pytest
from manual import code, pages_with

import eikomesh


@pytest.mark.parametrize("job", ["solver.solve([0, 0])", "solver.table([[0, 0]] * 20, [[1, 1]])"])
def test_another_thread_runs_during_the_work_and_its_ctrl_c_stops_it(script, job):
    """The thread cannot take the GIL until the main one gives it up, and a result means that it was not stopped."""
    script(f"""
        import signal, sys, threading
        import eikomesh

        solver = eikomesh.Solver(eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.002))
        working, results = threading.Event(), []
        threading.Thread(target=lambda: (working.wait(), signal.raise_signal(signal.SIGINT))).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.setswitchinterval(1000)

        def watch(frame, event, function):
            if getattr(function, "__name__", "") in ("solve", "table"):
                working.set() if event == "c_call" else results.append(event)

        try:
            sys.setprofile(watch)
            {job}
        except KeyboardInterrupt:
            sys.setprofile(None)
        assert results == ["c_exception"], results
    """)


def test_ctrl_c_stops_the_mesher(script, root):
    """The mesh would be refused once it had two million nodes, so an interrupt means that it did not get so far."""
    script(f"""
        import signal
        import eikomesh

        keys = {{"mesh.size": 0.0016, "mesh.lattice": False, "mesh.max_nodes": 2_000_000}}
        problem = eikomesh.Problem({str(root / "meshes/speed-gradient.toml")!r}, keys)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        try:
            problem.mesh
        except KeyboardInterrupt as stop:
            assert stop.__context__ is None
        else:
            raise AssertionError("it was not stopped")
    """)


def test_long_work_shows_a_bar_and_clears_it(monkeypatch, capsys):
    monkeypatch.setenv("EIKOMESH_PROGRESS", "1")
    monkeypatch.setattr(eikomesh._work, "QUIET_SECONDS", 0)
    eikomesh.solve(eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.003), [0, 0])
    shown = capsys.readouterr().err
    assert "\rsolving [" in shown
    assert shown.endswith(" \r")


def test_the_tomography_finds_the_body_and_the_event(root, monkeypatch):
    monkeypatch.chdir(root)
    found = {}
    exec("".join(code(root / "docs/tomography.md", "python")), found)
    x, y, loss = found["x"], found["y"], found["loss"]
    assert np.hypot(x - 40, y - 70).flat[loss.argmax()] < 5
    # Rays between two wells are all nearly level, so they smear the body sideways and lower its peak.
    assert 0.06 < loss.max() < 0.11
    assert np.corrcoef(loss.ravel(), np.exp(-((x - 40) ** 2 + (y - 70) ** 2) / 18**2).ravel())[0, 1] > 0.8
    assert found["located"].x == pytest.approx([62, 95, 3], abs=1)


def test_any_number_of_threads_gives_the_same_values_also_in_a_forked_process(script):
    script("""
        import multiprocessing
        import eikomesh

        mesh = eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.003)
        def job(threads):
            return eikomesh.solve(mesh, [0.5, 0.5], speed=lambda x, y: 2 + y, threads=threads).u.tobytes()
        on_all_cores = job(None)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map_async(job, [None, 1, 2]).get(timeout=120) == [on_all_cores] * 3
    """)


def test_threads_share_a_solver_whose_fields_call_python(script):
    script("""
        from concurrent.futures import ThreadPoolExecutor
        import eikomesh

        solver = eikomesh.Solver(eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.1), f=lambda x, y: 2)
        def job(x):
            return solver.solve(eikomesh.Source.point([x, 0], lambda x, y: 2 * x)).at([1, 0])
        with ThreadPoolExecutor(4) as pool:
            assert all(abs(time - 2) < 1e-6 for time in pool.map(job, [k / 40 for k in range(40)]))
    """)


@pytest.mark.parametrize(
    ("modules", "scope"),
    [("eikomesh, vtk, pyvista", "LOCAL"), ("pyvista, vtk, eikomesh", "LOCAL"), ("pyvista, eikomesh", "GLOBAL")],
)
def test_it_works_beside_another_vtk(script, modules, scope):
    if importlib.util.find_spec("pyvista") is None:
        pytest.skip("PyVista is not installed")
    script(f"""
        import os, sys
        sys.setdlopenflags(sys.getdlopenflags() | os.RTLD_{scope})
        import {modules}

        pyvista.Icosphere().cast_to_unstructured_grid().save("sphere.vtu")
        solution = eikomesh.solve(eikomesh.read_mesh("sphere.vtu"), [0, 0, 1])
        solution.write("out.vtu")
        grid = pyvista.read("out.vtu")
        assert (grid["u"] == solution.u).all() and grid.contour([1], "u").n_cells > 0
    """)


@pytest.mark.parametrize("page", pages_with("python"), ids=lambda page: page.name)
def test_the_code_on_a_page_runs(script, root, page, tmp_path):
    shutil.copytree(root / "meshes", tmp_path / "meshes")
    script("".join(code(page, "python")))


def test_every_public_name_has_a_docstring_for_the_reference():
    for name in eikomesh.__all__:
        thing = getattr(eikomesh, name)
        members = {key: getattr(thing, key) for key in vars(thing) if not key.startswith("_")}
        for key, member in ({name: thing} | members).items():
            assert inspect.getdoc(member) or member is None, key
