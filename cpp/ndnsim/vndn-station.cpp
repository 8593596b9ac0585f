#include "vndn-station.hpp"
#include "vndn-packets.hpp"
#include "vndn-strategy.hpp"

#include "ns3/ndnSIM/model/ndn-l3-protocol.hpp"
#include "ns3/ndnSIM/model/null-transport.hpp"

namespace vndn {

using ns3::ndn::L3Protocol;

Station::Station(Stage& stage, uint32_t node, ns3::Ptr<ns3::Node> host)
    : stage(stage), run(stage.run()), node(node),
      forwarder(*L3Protocol::getL3Protocol(host)->getForwarder()) {
  // Setting the stack up leaves NFD's own management Data in the store.
  nfd::Cs& cs = forwarder.getCs();
  cs.erase("/", cs.size(), [](size_t) {});
  auto policy = std::make_unique<CsPolicy>(run, node);
  store = policy.get();
  cs.setPolicy(std::move(policy));
  cs.setLimit(std::max<int64_t>(run.capacity(node), 0));
  forwarder.setUnsolicitedDataPolicy(std::make_unique<OverheardDataPolicy>(run, node));

  // The link hands its frames to the radio itself, because a transport knows only one peer.
  auto service = std::make_unique<AdHocLink>(*this);
  link = service.get();
  auto transport = std::make_unique<ns3::ndn::NullTransport>(
      "vndn://radio", "vndn://radio", ::ndn::nfd::FACE_SCOPE_NON_LOCAL,
      ::ndn::nfd::FACE_PERSISTENCY_PERMANENT, ::ndn::nfd::LINK_TYPE_AD_HOC);
  radioFace = std::make_shared<nfd::Face>(std::move(service), std::move(transport));
  L3Protocol::getL3Protocol(host)->addFace(radioFace);

  Strategy::install(*this);
  app = ns3::CreateObject<App>(*this);
  host->AddApplication(app);
}

void Station::beforeInterest(const ::ndn::Interest& interest, const nfd::Face& ingress) {
  store->evictEntries();
  const auto entry = forwarder.getPit().find(interest);
  pending.for_anyone = entry != nullptr && entry->hasInRecords();
  pending.for_ingress = entry != nullptr && entry->getInRecord(ingress) != entry->in_end();
}

void Station::withdraw(ffi::Name name) {
  const auto entry = forwarder.getPit().find(*makeInterest(name, 0, 0));
  if (entry == nullptr) {
    return;
  }
  entry->deleteInRecord(*radioFace);
  if (!entry->hasInRecords()) {
    // At once: left to its timer, the entry would still match the Data that cancelled it.
    entry->expiryTimer.cancel();
    forwarder.getPit().erase(entry.get());
  }
}

} // namespace vndn
