"""Convergence studies and pictures."""

import struct

import pytest

import eikomesh


def test_a_study_finds_the_order_of_the_scheme(root):
    problem = eikomesh.Problem(root / "meshes/whirlpool.toml", threads=1)
    study = eikomesh.converge(problem, sizes=[0.12, 0.06, 0.03])
    assert [level.size for level in study.levels] == [0.12, 0.06, 0.03]
    assert study.order_l1 == pytest.approx(2, abs=0.25)
    assert study.reference_size is None
    assert len(str(study).splitlines()) == 4
    with pytest.raises(eikomesh.InputError, match="levels or sizes"):
        eikomesh.converge(problem, levels=2, sizes=[0.1])


def test_each_field_gives_a_picture_of_its_own(square, tmp_path):
    solution = eikomesh.solve(square, eikomesh.Source.boundary(carry=lambda x, y: x), speed=lambda x, y: 2 + y)
    pictures = [solution.plot(field=field, width=500) for field in ("u", "error_estimate", "carried", "mesh")]
    pictures.append(solution.plot(tmp_path / "paths.png", receivers=[[0.1, 0.2]], paths=True, width=500))
    assert len({picture.png for picture in pictures}) == len(pictures)
    assert all(struct.unpack(">4sI", picture._repr_png_()[12:20]) == (b"IHDR", 500) for picture in pictures)
    assert (tmp_path / "paths.png").read_bytes() == pictures[-1].png


def test_a_picture_that_cannot_be_drawn_is_refused(cube):
    solution = eikomesh.solve(cube, [0.5, 0.5, 0.5])
    assert solution.plot(slice=("z", 0.2), width=400).png != solution.plot(width=400).png
    for arguments, cause in [({"field": "carried"}, "if a source has carry"), ({"path": "u.jpg"}, r"as \.png")]:
        with pytest.raises(eikomesh.InputError, match=cause):
            solution.plot(**arguments)
