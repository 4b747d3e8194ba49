import networkx as nx
import numpy as np
import pytest

from coordlab.scenarios.tasks import Tasks
from coordlab.sim import InputError, InputWarning

PAIR = nx.path_graph(["a", "b"])


def test_a_trace_worked_by_hand(write):
    trace = write("jobs.csv", "time,node,size\n2,a,4\n0,a,5\n1,b,6\n18,a,9\n")
    scenario = Tasks(topology=PAIR, load=trace, speeds={"b": 2}, horizon=20)
    metrics = scenario.measure(scenario.simulate("local"))
    assert metrics["service_time"] == (5 + 7 + 3) / 3
    assert (metrics["finished"], metrics["unfinished"], metrics["bound"]) == (3, 1, None)


def test_sites_follow_a_map(write):
    trace = write("jobs.csv", "time,site,size\n0,x,1\n1,y,1\n2,x,1\n")
    sites = write("sites.csv", "site,node\nx,b\ny,a\n")
    assert Tasks(topology=PAIR, load=trace, site_map=sites).world.load.nodes.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("node,rate\na,1\nc,1\nd,1\n", r"line 3 \(the first of 2 rows\): unknown node 'c'"),
        ("node,rate\na,1\na,2\n", "line 3 .* repeated"),
        ("node,rate\na,-1\n", "line 2 .* 0 or more"),
        ("time,node,size\n0,a,1\nsoon,a,1\n", r"line 3 \(1 row\): time is 'soon'"),
        ("time,node,size\n0,a,0\n", "line 2 .* size above 0"),
    ],
)
def test_an_unusable_load_names_its_line_and_count(write, content, problem):
    with pytest.raises(InputError, match=problem):
        Tasks(topology=PAIR, load=write("load.csv", content)).prepare()


def test_the_lcg_trace_is_replayed_at_the_asked_utilization(real_data):
    scenario = Tasks(load=real_data("traces/LCG.swf.gz"), horizon=50_000)
    with pytest.warns(InputWarning, match=r"line \d+ \(the first of 521 rows\): skipped"):
        times, nodes, sizes = scenario.world.load
    assert sizes.sum() / times[-1] / 50 == pytest.approx(0.85)
    assert len(np.unique(nodes)) == 50
    assert scenario.measure(scenario.simulate("backpressure"))["arrived"] == 188_041 - 521
