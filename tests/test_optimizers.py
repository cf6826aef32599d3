import torch

from qel.optimizers.lbfgs import lbfgs


def rosenbrock(starts, steepness):
    position = torch.tensor(starts, dtype=torch.float64, requires_grad=True)
    steepness = torch.tensor(steepness)

    def loss():
        x, y = position.T
        return (1 - x) ** 2 + steepness * (y - x**2) ** 2

    return lbfgs(loss, [position], epochs=5), position.detach()


def test_lbfgs_finds_the_bottom_of_rosenbrocks_valley_and_never_climbs():
    history, position = rosenbrock([[-1.2, 1], [2, -2]], [100.0, 10.0])
    torch.testing.assert_close(position, torch.ones_like(position), atol=1e-4, rtol=0)
    assert (history.diff() <= 0).all()


def test_a_seed_converges_the_same_whatever_its_neighbours_do():
    alone, _ = rosenbrock([[-1.2, 1]], [100.0])
    among, _ = rosenbrock([[0, 0], [-1.2, 1], [5, 5]], [float("nan"), 100.0, 1e6])
    torch.testing.assert_close(among[1], alone[0], atol=1e-9, rtol=1e-4)
