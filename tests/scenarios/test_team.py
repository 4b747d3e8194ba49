import gc
import types

import numpy as np
import pytest
from checks import assert_refused

from coordlab.mechanisms.training import Random, TrainingRule
from coordlab.scenarios.team import Team
from coordlab.sim import IllegalDecision, InputWarning
from coordlab.study import run

LEARNING = ["approx-geometric", "approx-linear", "ucb", "thompson", "random"]
FILES = {
    "roster": "agent,mean,sd\nAda,10,0\nBo,20,0\nCy,30,0\nDi,1,0\n",
    "synergy": "source,target,weight\nAda,Bo,2\nBo,Cy,1\nCy,Di,1\n",
    "learners": "source,target,rate,decay\nAda,Cy,0.8,0.5\nDi,Ada,0.1,0.5\n",
}


def own_pool(write, old="@", new=""):
    return {key: write(f"{key}.csv", text.replace(old, new)) for key, text in FILES.items()}


def test_a_pool_worked_by_hand(write):
    parameters = own_pool(write) | {"team_size": 2, "instances": 2}
    results = run("team", ["optimal", "approx-linear"], parameters=parameters, reps=1, jobs=1)
    assert results.runs["performance"].tolist() == pytest.approx([40 * (1 / 3 + 1.2)] * 2)
    assert results.findings["text"].tolist() == ["Ada, Cy", "Ada + Cy: 2"] * 2
    assert "team: Ada, Cy" in str(results)


def test_an_instance_is_a_drill_and_an_observation(write):
    sim = Team(**own_pool(write), team_size=2, instances=2).simulate("optimal", trace=True)
    assert [(e.time, e.target, *e.payload) for e in sim.trace if e.kind == "receive"] == [
        *[(0.25, "Trainee@Ada", 0), (0.25, "Trainee@Cy", 0)],
        (1, "Coach@coach", 0, pytest.approx(40 * (1 / 3 + 0.8))),
        *[(1.25, "Trainee@Ada", 0), (1.25, "Trainee@Cy", 0)],
        (2, "Coach@coach", 0, pytest.approx(40 * (1 / 3 + 1.2))),
    ]


@pytest.mark.parametrize("search", ["exhaustive", "annealing"])
@pytest.mark.parametrize("learning", ["linear", "geometric"])
def test_share_never_exceeds_one_and_the_yardsticks_reach_it(learning, search):
    parameters = {"learning": learning, "search": search, "instances": 20}
    mechanisms = [*LEARNING, "optimal", "optimal-linear"]
    runs = run("team", mechanisms, parameters=parameters, reps=8, jobs=1).runs
    least = runs.groupby("mechanism")["share"].min()
    assert runs["share"].max() <= 1
    assert least["optimal"] == 1
    assert (least["optimal-linear"] == 1) == (learning == "linear")


def test_a_pairs_kth_observation_is_the_same_under_every_mechanism():
    def observed(mechanism):
        trace = Team().simulate(mechanism, trace=True).trace
        seen = [e.payload for e in trace if e.kind == "receive" and e.target == "Coach@coach"]
        return [[value for at, value in seen if at == pair] for pair in range(5)]

    pairs = [
        list(zip(*both, strict=False))
        for both in zip(observed("random"), observed("approx-linear"), strict=True)
    ]
    assert sum(map(len, pairs)) > 20
    assert all(first == second for pair in pairs for first, second in pair)


@pytest.mark.parametrize("is_yardstick", [False, True])
def test_only_a_yardstick_can_reach_a_true_rate(is_yardstick):
    views = []

    class Spy(Random):
        yardstick = is_yardstick

        def choose(self, view):
            views.append(view)
            return super().choose(view)

    rates = Team(instances=3).simulate(Spy()).instance.rates
    reached, pending = {}, [views[0]]
    while pending:
        if id(item := pending.pop()) not in reached and not isinstance(
            item, type | types.ModuleType
        ):
            reached[id(item)] = item
            pending += gc.get_referents(item)
    numbers = [item for item in reached.values() if isinstance(item, np.ndarray | float)]
    assert any(np.isin(rates, item).any() for item in numbers) == is_yardstick


def test_agents_without_a_path_start_at_no_coordination(write):
    with pytest.warns(InputWarning, match="2 separate parts"):
        pool = Team(**own_pool(write, "Cy,Di,1\n"), team_size=2).world.source.pool
    assert pool.phi[3].tolist() == [0] * 4


@pytest.mark.parametrize(
    ("old", "new", "size", "problem"),
    [
        ("@", "", 5, "give 2 to 4"),
        ("@", "", 1, "greater than or equal to 2"),
        ("Di,Ada", "Dj,Ada", 2, "learners.csv, line 3 (1 row): unknown agent 'Dj'"),
        ("Di,Ada", "Cy,Ada", 2, "repeated"),
        ("Cy,Di", "Cy,Ed", 2, "synergy.csv: unknown agent 'Ed'"),
        ("0.1,0.5", "0.1,1.5", 2, "line 3 (1 row): a decay must be"),
        ("0.1,0.5", "0.1,0", 2, "a decay must be"),
        ("Ada,Bo,2", "Ada,Bo,0", 2, "link Ada - Bo has weight 0"),
    ],
)
def test_bad_input_is_refused(cli, write, old, new, size, problem):
    settings = own_pool(write, old, new) | {"team_size": size}
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    assert_refused(cli("run", "team", *words), problem)


def test_an_illegal_choice_names_its_mechanism():
    class Wrong(TrainingRule):
        def choose(self, view):
            return 7

    with pytest.raises(IllegalDecision, match="mechanism Wrong chose 7"):
        Team().simulate(Wrong())
