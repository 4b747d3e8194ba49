"""coordlab run tasks -m examples/mechanisms/clustering.py:Communities"""

import networkx as nx

from coordlab.mechanisms.clustering import ClusterView, Organization, keep_rule


class Communities(Organization):
    """Clusters are the graph's communities. Their members keep tasks up to half the mean load."""

    def partition(self, graph, level):
        return nx.community.greedy_modularity_communities(graph)

    def advise(self, view: ClusterView):
        return {member: [keep_rule(view.mean_load / 2)] for member in view.members}
