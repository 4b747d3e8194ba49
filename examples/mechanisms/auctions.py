"""coordlab run hospital -m examples/mechanisms/auctions.py:NearlyDone"""

from coordlab.mechanisms.auctions import AuctionRule, PatientView


class NearlyDone(AuctionRule):
    """Serves first those who are furthest along their pathway."""

    def bid(self, view: PatientView):
        return dict.fromkeys(view.options, view.progress)
