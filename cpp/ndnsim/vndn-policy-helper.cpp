#include "vndn-policy-helper.hpp"
#include "vndn-guest.hpp"
#include "vndn-packets.hpp"
#include "vndn-stage.hpp"
#include "vndn-tables.hpp"

#include "ns3/ndnSIM/model/ndn-l3-protocol.hpp"
#include "ns3/simulator.h"

#include <ndn-cxx/lp/tags.hpp>

namespace vndn {

using ::ndn::Data;
using ::ndn::Interest;
using ns3::ndn::L3Protocol;

NS_OBJECT_ENSURE_REGISTERED(ContentStore);

ns3::TypeId ContentStore::GetTypeId() {
  static ns3::TypeId id = ns3::TypeId("vndn::ContentStore")
                              .SetParent<ns3::Object>()
                              .AddTraceSource("Hit", "The store answers an Interest",
                                              ns3::MakeTraceSourceAccessor(&ContentStore::m_hit),
                                              "vndn::ContentStore::HitCallback")
                              .AddTraceSource("Stale", "A hit, with Data whose lifetime is over",
                                              ns3::MakeTraceSourceAccessor(&ContentStore::m_stale),
                                              "vndn::ContentStore::HitCallback")
                              .AddTraceSource("Miss", "The store does not answer an Interest",
                                              ns3::MakeTraceSourceAccessor(&ContentStore::m_miss),
                                              "vndn::ContentStore::MissCallback");
  return id;
}

/// The store of a node in the user's scenario. Nothing of ours runs before NFD searches it, so
/// copies expire by a timer.
class GuestPolicy final : public MirrorPolicy {
public:
  GuestPolicy(rust::Box<ffi::Store> store, ns3::Node& host, ContentStore& traces)
      : m_store(std::move(store)), m_host(host), m_traces(traces) {}

  ~GuestPolicy() override { m_timer.Cancel(); }

  static void install(const ffi::Helper& settings, ns3::Ptr<ns3::Node> host) {
    const auto stack = host->GetObject<L3Protocol>();
    if (!stack || host->GetObject<ContentStore>()) {
      throw std::logic_error("vndn::PolicyHelper: node " + std::to_string(host->GetId()) +
                             (stack ? " has a policy already" : " needs the NDN stack first"));
    }
    nfd::Forwarder& forwarder = *stack->getForwarder();
    const auto traces = ns3::CreateObject<ContentStore>();
    host->AggregateObject(traces);
    const size_t nfdLimit = std::min<size_t>(forwarder.getCs().getLimit(), INT32_MAX);
    auto policy = std::make_unique<GuestPolicy>(
        settings.new_store(host->GetId(), seedOfRun(), nfdLimit), *host, *traces);
    GuestPolicy* self = policy.get();
    self->m_hits = forwarder.afterCsHit.connect(
        [self](const Interest& interest, const Data& data) { self->afterHit(interest, data); });
    self->m_misses = forwarder.afterCsMiss.connect(
        [self, faces = &stack->getFaceTable()](const Interest& interest) {
          const nfd::Face* ingress = faces->get(*interest.getTag<::ndn::lp::IncomingFaceIdTag>());
          self->afterMiss(interest, ingress->getScope() == ::ndn::nfd::FACE_SCOPE_LOCAL);
        });
    MirrorPolicy::install(std::move(policy), forwarder, self->m_store->limit(),
                          [self](const Data& data) { return self->overhear(data); });
  }

private:
  static bool isManagement(const ::ndn::Name& name) {
    static const ::ndn::name::Component localhost("localhost");
    return !name.empty() && name[0] == localhost;
  }

  ffi::Name identify(const ::ndn::Name& name) const {
    const auto parts = splitName(name);
    return m_store->intern(parts.first, parts.second);
  }

  bool offer(const Data& data, ffi::Name name, ffi::Origin origin) {
    const auto hops = data.getTag<::ndn::lp::HopCountTag>();
    const auto turn = data.getTag<TurnTag>();
    return m_store->offer(now(),
                          {headerOf(data, name), origin, hops ? hops->get() : 0, turn != nullptr,
                           turn ? turn->get() : 0, whereaboutsOf(m_host).position});
  }

  bool overhear(const Data& data) {
    m_isAdmitted = !isManagement(data.getName()) &&
                   offer(data, identify(data.getName()), ffi::Origin::Overheard);
    evictEntries();
    return m_isAdmitted;
  }

  void admit(EntryRef entry, bool isNew) override {
    const ffi::Name name = identify(entry->getName());
    const auto origin =
        isManagement(entry->getName()) ? ffi::Origin::Management : ffi::Origin::Solicited;
    settle(entry, isNew,
           std::exchange(m_isAdmitted, false) || offer(entry->getData(), name, origin), name);
    if (getCs()->size() != m_store->size() || getLimit() != m_store->limit()) {
      throw std::logic_error(
          "the store's size was changed after vndn::PolicyHelper had taken it over");
    }
    armTimer();
  }

  void doBeforeUse(EntryRef entry) override {
    m_isStale = m_store->on_hit(now(), identify(entry->getName()), isManagement(entry->getName()));
    // A copy keeps the hop count that it came with, but a cache that answers is the provider.
    if (m_store->reads_hops()) {
      entry->getData().removeTag<::ndn::lp::HopCountTag>();
    }
  }

  void afterHit(const Interest& interest, const Data& data) {
    if (!isManagement(interest.getName())) {
      m_traces.m_hit(interest, data);
      if (m_isStale) {
        m_traces.m_stale(interest, data);
      }
    }
  }

  void afterMiss(const Interest& interest, bool isOwn) {
    if (!isManagement(interest.getName())) {
      m_store->on_miss(now(), identify(interest.getName()), isOwn);
      m_traces.m_miss(interest);
    }
  }

  void doBeforeErase(EntryRef entry) override {
    const ffi::Name name = identify(entry->getName());
    m_store->erase(now(), name);
    drop(name, &*entry);
  }

  bool takeEviction(ffi::Name& name) override { return m_store->take_eviction(name); }

  // A nanosecond early, so that it comes before any Interest at the very instant of expiry.
  void armTimer() {
    const int64_t deadline = m_store->first_deadline();
    if (deadline < m_timerDeadline) {
      m_timer.Cancel();
      m_timerDeadline = deadline;
      m_timer = ns3::Simulator::Schedule(ns3::NanoSeconds(deadline - 1 - now()),
                                         &GuestPolicy::expire, this);
    }
  }

  void expire() {
    m_store->expire(std::exchange(m_timerDeadline, INT64_MAX));
    evictEntries();
    armTimer();
  }

  rust::Box<ffi::Store> m_store;
  ns3::Node& m_host;
  ContentStore& m_traces;
  ::ndn::util::signal::ScopedConnection m_hits, m_misses;
  /// Rust has already taken the Data that NFD is about to insert.
  bool m_isAdmitted = false;
  bool m_isStale = false;
  ns3::EventId m_timer;
  int64_t m_timerDeadline = INT64_MAX;
};

PolicyHelper::PolicyHelper(const std::string& policy) : m_settings(makeHelper(true)) {
  Set("cache.policy", policy);
}

PolicyHelper& PolicyHelper::Set(const std::string& key, const std::string& value) {
  m_settings->set(key, value);
  return *this;
}

void PolicyHelper::Install(const ns3::NodeContainer& nodes) const {
  for (auto node = nodes.Begin(); node != nodes.End(); ++node) {
    GuestPolicy::install(*m_settings, *node);
  }
}

} // namespace vndn
