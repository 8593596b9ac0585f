#include "vndn-station.hpp"
#include "vndn-packets.hpp"
#include "vndn-strategy.hpp"
#include "vndn-timers.hpp"

#include "ns3/ndnSIM/model/ndn-l3-protocol.hpp"

namespace vndn {

using ns3::ndn::L3Protocol;

Station::Station(Stage& stage, uint32_t node, ns3::Ptr<ns3::Node> host)
    : stage(stage), run(stage.run()), node(node),
      m_forwarder(*L3Protocol::getL3Protocol(host)->getForwarder()),
      m_consumer(ns3::CreateObject<App>(std::ref(*this))),
      m_producer(ns3::CreateObject<App>(std::ref(*this))) {
  auto policy = std::make_unique<CsPolicy>(run, node);
  store = policy.get();
  MirrorPolicy::install(
      std::move(policy), m_forwarder, run.capacity(node), [this](const ::ndn::Data& data) {
        return namePrefix().isPrefixOf(data.getName()) && run.on_unsolicited(this->node, now());
      });

  auto service = std::make_unique<AdHocLink>(*this);
  link = service.get();
  m_radioFace = makeAdHocFace(std::move(service));
  L3Protocol::getL3Protocol(host)->addFace(m_radioFace);

  Strategy::install(m_forwarder, namePrefix(),
                    [this](const nfd::Face&, const nfd::pit::Entry&) { return route(); });
  host->AddApplication(m_consumer);
  host->AddApplication(m_producer);
}

void Station::beforeInterest(const ::ndn::Interest& interest, const nfd::Face& ingress) {
  timers::beforeUse();
  store->evictEntries();
  m_pending = findPending(m_forwarder, interest, ingress);
}

void Station::perform(const ffi::Step& step) {
  switch (step.kind) {
  case ffi::StepKind::Express:
    return m_consumer->express(step.name);
  case ffi::StepKind::Withdraw:
    timers::beforeUse();
    return withdraw(m_forwarder, *makeInterest(step.name, 0, 0), *m_radioFace);
  case ffi::StepKind::Insert:
    run.before_insert(node);
    return m_forwarder.getCs().insert(link->overheard(step.name));
  default:
    return link->send(step);
  }
}

std::vector<nfd::Face*> Station::route() {
  switch (run.route(node, now(), m_pending)) {
  case ffi::Route::Producer:
    return {&m_producer->face()};
  case ffi::Route::Radio:
    return {m_radioFace.get()};
  default:
    return {};
  }
}

} // namespace vndn
