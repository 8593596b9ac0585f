#include "vndn-routing.hpp"
#include "vndn-face.hpp"

#include "ns3/ndnSIM/NFD/daemon/fw/algorithm.hpp"

namespace vndn {

Strategy::Choice chooseByFib(nfd::Forwarder& forwarder, nfd::Face& radio,
                             const ::ndn::Interest& interest, const nfd::Face& ingress,
                             const compat::PitEntry& entry) {
  const nfd::fib::Entry& routes = forwarder.getFib().findLongestPrefixMatch(*entry);
  Strategy::Choice choice{{}, false};
  const nfd::fib::NextHop* cheapest = nullptr;
  nfd::Face* wire = nullptr;
  for (const nfd::fib::NextHop& hop : routes.getNextHops()) {
    if (!nfd::fw::isNextHopEligible(ingress, interest, hop, entry) ||
        (cheapest != nullptr && hop.getCost() > cheapest->getCost())) {
      continue;
    }
    cheapest = &hop;
    if (dynamic_cast<const AdHocLink*>(hop.getFace().getLinkService()) != nullptr) {
      choice.faces.push_back(&hop.getFace());
    } else if (wire == nullptr) {
      wire = &hop.getFace();
    }
  }
  if (cheapest == nullptr && !nfd::fw::wouldViolateScope(ingress, interest, radio)) {
    choice.faces.push_back(&radio);
  }
  if (choice.faces.empty()) {
    // With no route either, it rejects the Interest, so that overheard Data is not passed on.
    choice.isForBestRoute = true;
  } else if (wire != nullptr) {
    // Best-route would take the radio's out-record for its own, and suppress the Interest.
    choice.faces.push_back(wire);
  }
  return choice;
}

} // namespace vndn
