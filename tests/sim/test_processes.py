import gc
import math
import weakref

import mesa
import networkx as nx
import pytest
import simpy

from coordlab.sim import Agent, InputError, Simulation


@pytest.fixture
def pair():
    sim = Simulation(nx.path_graph(2))
    return sim, Agent(sim, 0), Agent(sim, 1)


def test_a_time_out_does_not_swallow_the_next_message(pair):
    sim, sender, waiter = pair
    log = []

    def listen():
        for timeout in (2, 10, 10, 1):
            message = yield waiter.next_message(timeout)
            log.append((sim.now, message and message.payload))

    waiter.process(listen())
    sender.after(4, sender.send, waiter, "first")
    sender.after(4, sender.send, waiter, "second")
    sim.run()
    assert log == [(2, None), (5, "first"), (5, "second"), (6, None)]


def test_a_wait_that_lost_a_race_takes_no_message(pair):
    sim, sender, waiter = pair
    log = []

    def listen():
        yield waiter.next_message() | waiter.wait(1)
        yield waiter.wait(10)
        log.append(((yield waiter.next_message()).payload, sim.now))

    waiter.process(listen())
    sender.after(3, sender.send, waiter, "kept")
    sim.run()
    assert log == [("kept", 11)]


def test_agents_queue_for_a_simpy_resource(pair):
    sim, *agents = pair
    desk, log = simpy.Resource(sim.env), []

    def visit(agent):
        with desk.request() as turn:
            yield turn
            yield agent.wait(3)
            log.append((agent.node, agent.now))

    for agent in agents:
        agent.process(visit(agent))
    sim.run()
    assert log == [(0, 3), (1, 6)]


def test_timers_repeat_and_can_be_cancelled(pair):
    sim, agent, _ = pair
    sim.every(2, lambda: sim.record("clock", sim.now))
    agent.after(3, sim.record, "clock", -1).cancel()
    sim.run(7)
    assert sim.series == {"clock": [(2, 2), (4, 4), (6, 6)]}


@pytest.mark.parametrize("delay", [-1, math.nan])
def test_a_bad_delay_is_refused(pair, delay):
    _, agent, _ = pair
    with pytest.raises(InputError):
        agent.after(delay, print)
    with pytest.raises(ValueError, match="delay"):
        agent.wait(delay)


def test_an_error_in_a_process_is_not_silent(pair):
    sim, agent, _ = pair

    def fail():
        yield agent.wait(1)
        raise KeyError("broken")

    agent.process(fail())
    with pytest.raises(KeyError, match="broken"):
        sim.run()


def test_mesa_can_drive_a_simulation():
    sim = Simulation(nx.path_graph(3), interval=2.5)
    agents = [Agent(sim, node) for node in sim.graph]
    collector = mesa.DataCollector(model_reporters={"now": "now"})
    for _ in range(3):
        sim.step()
        collector.collect(sim)
    assert collector.get_model_vars_dataframe()["now"].tolist() == [2.5, 5, 7.5]
    assert sim.steps == 3
    assert sim.agents.select(lambda agent: agent.node > 0).get("node") == [1, 2]
    assert [agent.unique_id for agent in agents] == [1, 2, 3]


def test_a_finished_simulation_is_freed():
    sim = Simulation(nx.path_graph(2))
    agents = [Agent(sim, node) for node in sim.graph]
    agents[0].send(agents[1])
    sim.run(5)
    references = [weakref.ref(sim), weakref.ref(agents[0])]
    del sim, agents
    gc.collect()
    assert [reference() for reference in references] == [None, None]
