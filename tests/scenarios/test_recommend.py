import pytest
from checks import assert_covers, assert_refused

from coordlab.mechanisms.slates import SlateRule
from coordlab.scenarios import recommend
from coordlab.scenarios.recommend import Recommend
from coordlab.sim import IllegalDecision
from coordlab.study import run

# Items 2 and 10 are rated equally often, and user d rates only an item that is left out.
RATINGS = "user,item,rating\na,1,5\nb,1,3\nc,1,1\na,10,5\nb,2,4\nd,30,5\n"


@pytest.mark.parametrize(
    ("name", "items", "threshold", "independent", "greedy"),
    [
        ("movielens-small.csv", 100, 2, 0.8098, 0.8361),
        ("movielens-small.csv", 100, 4, 0.6393, 0.6607),
        ("jester-data-1.zip", 100, 7, 0.5072, 0.5196),
        ("jester-data-1.zip", 10, 3.5, 0.6442, 0.6442),
    ],
)
def test_the_offline_values_of_real_ratings(real_data, name, items, threshold, independent, greedy):
    offline = Recommend(
        ratings=real_data(f"ratings/{name}"), items=items, threshold=threshold
    ).world.offline
    assert offline[:2] == pytest.approx((independent, greedy), abs=5e-5)
    assert offline.exact
    assert offline.greedy <= offline.optimum < offline.greedy + 0.02


def test_which_items_and_likes_are_kept(write):
    population = Recommend(ratings=write("r.csv", RATINGS), items=2, slate=1).world.population
    assert (population.items, population.threshold) == (["1", "2"], 3)
    assert population.likes.tolist() == [[1, 0], [0, 1], [0, 0], [0, 0]]


@pytest.mark.parametrize("turnover", [None, 70])
@pytest.mark.parametrize(
    "mechanism",
    [
        "independent-egreedy",
        "independent-ucb",
        "ranked-egreedy",
        "ranked-ucb",
        "ranked-exp3",
        "thompson",
        "random",
    ],
)
def test_both_engines_give_the_same_numbers(mechanism, turnover):
    readings = []
    for engine in ("events", "compiled"):
        scenario = Recommend(
            steps=1005, items=12, slate=3, window=100, turnover=turnover, engine=engine
        )
        sim = scenario.simulate(mechanism, seed=2)
        assert bool(sim.consumers) == (engine == "events")
        readings.append([scenario.measure(sim), sim.series, scenario.findings(sim)])
    assert readings[0] == readings[1]


def test_random_slates_of_one_satisfy_the_mean_like():
    scenario = Recommend(steps=20_000, slate=1)
    runs = [scenario.measure(scenario.simulate("random", replication=rep)) for rep in range(10)]
    for metric, within in (
        ("satisfied", 0.005),
        ("early_satisfied", 0.02),
        ("final_satisfied", 0.02),
    ):
        assert_covers(
            [each[metric] for each in runs], scenario.world.population.likes.mean(), within
        )


def test_with_turnover_the_offline_values_follow_the_items_on_offer():
    class Knowing(SlateRule):
        def choose(self):
            return [int((likes.mean(axis=0) * self.live).argmax())]

    scenario = Recommend(steps=950, items=6, live_items=2, slate=1, turnover=100)
    likes = scenario.world.population.likes
    runs = [scenario.measure(scenario.simulate(Knowing(), replication=rep)) for rep in range(30)]
    assert_covers([each["regret"] for each in runs], 0, within=0.012)


def test_an_item_that_enters_is_new_to_the_learner():
    sim = Recommend(steps=500, items=3, live_items=2, slate=2, turnover=100).start_run("ranked-ucb")
    sim.run(300)
    assert sorted(sim.rule.state.shows) == [100, 200, 200]
    sim.run(300.01)
    assert sorted(sim.rule.state.shows) == [0, 100, 200]


def test_the_final_slate_has_names_and_a_file_is_read_once(write, monkeypatch):
    reads, read = [], recommend.read_ratings
    monkeypatch.setattr(recommend, "read_ratings", lambda *given: reads.append(1) or read(*given))
    names = write("names.csv", "item,name\n1,Heat\n2,Zürich\n")
    parameters = {"ratings": write("r.csv", RATINGS), "item_names": names, "items": 2, "steps": 500}
    sweep = {"threshold": [2], "slate": [1, 2]}
    results = run("recommend", "thompson", parameters=parameters, sweep=sweep, reps=2, jobs=1)
    assert results.findings["text"].tolist() == ["Heat"] * 2 + ["Heat; Zürich"] * 2
    assert len(reads) == 1


def test_a_made_up_population_is_called_synthetic():
    results = run("recommend", "random", parameters={"steps": 10}, reps=1, jobs=1)
    assert "synthetic" in str(results)
    world = Recommend(consumers=20, items=5).world
    assert world.graph.number_of_edges() == world.population.likes.sum()


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("--set slate=101", "does not fit 100"),
        ("--set ratings=r.csv", "does not fit 4"),
        ("--set ratings=r.csv --set threshold=5", "the ratings run from 1 to 5"),
        ("--set threshold=3", "no effect"),
        ("--set turnover=10 --set live_items=100", "in reserve"),
        ("-m ranked:bandit=ubc", "did you mean 'ucb'"),
    ],
)
def test_bad_input_is_refused(cli, write, words, problem):
    write("r.csv", RATINGS)
    assert_refused(cli("run", "recommend", *words.split()), problem)


@pytest.mark.parametrize("answer", [[0, 0], [0], [0, 100], None])
def test_an_illegal_slate_names_its_mechanism(answer):
    class Wrong(SlateRule):
        def choose(self):
            return answer

    with pytest.raises(IllegalDecision, match="mechanism Wrong chose"):
        Recommend(slate=2).simulate(Wrong())
