#include "vndn-tables.hpp"

#include "ns3/ndnSIM/model/null-transport.hpp"

namespace vndn {

namespace {

class OverheardDataPolicy final : public nfd::fw::UnsolicitedDataPolicy {
public:
  explicit OverheardDataPolicy(std::function<bool(const ::ndn::Data&)> caches)
      : m_caches(std::move(caches)) {}

  nfd::fw::UnsolicitedDataDecision decide(const nfd::Face&,
                                          const ::ndn::Data& data) const override {
    return m_caches(data) ? nfd::fw::UnsolicitedDataDecision::CACHE
                          : nfd::fw::UnsolicitedDataDecision::DROP;
  }

private:
  std::function<bool(const ::ndn::Data&)> m_caches;
};

} // namespace

void MirrorPolicy::install(std::unique_ptr<MirrorPolicy> policy, nfd::Forwarder& forwarder,
                           size_t limit, std::function<bool(const ::ndn::Data&)> cachesOverheard) {
  nfd::Cs& cs = forwarder.getCs();
  cs.erase("/", cs.size(), [](size_t) {});
  cs.setLimit(limit);
  cs.setPolicy(std::move(policy));
  forwarder.setUnsolicitedDataPolicy(
      std::make_unique<OverheardDataPolicy>(std::move(cachesOverheard)));
}

// NFD inserts first and asks after, and keys its table by digest, so for a moment it may hold a
// refused packet, or two versions of one name.
void MirrorPolicy::settle(EntryRef entry, bool isNew, bool isKept, ffi::Name name) {
  if (isKept) {
    drop(name, &*entry);
  } else if (isNew) {
    emitSignal(beforeEvict, entry);
  }
  evictEntries();
  if (isKept) {
    m_entries.emplace(keyOf(name), entry);
  }
}

void MirrorPolicy::evictEntries() {
  for (ffi::Name name{}; takeEviction(name);) {
    drop(name);
  }
}

void MirrorPolicy::drop(ffi::Name name, const nfd::cs::Entry* spared) {
  const auto found = m_entries.find(keyOf(name));
  if (found != m_entries.end()) {
    if (&*found->second != spared) {
      emitSignal(beforeEvict, found->second);
    }
    m_entries.erase(found);
  }
}

void withdraw(nfd::Forwarder& forwarder, const ::ndn::Interest& interest, const nfd::Face& face) {
  const auto entry = forwarder.getPit().find(interest);
  if (entry == nullptr) {
    return;
  }
  entry->deleteInRecord(face);
  if (!entry->hasInRecords()) {
    // At once: left to its timer, the entry would still match the Data that cancelled it.
    entry->expiryTimer.cancel();
    forwarder.getPit().erase(entry.get());
  }
}

ffi::Pending findPending(nfd::Forwarder& forwarder, const ::ndn::Interest& interest,
                         const nfd::Face& ingress) {
  const auto entry = forwarder.getPit().find(interest);
  return {entry != nullptr && entry->hasInRecords(),
          entry != nullptr && entry->getInRecord(ingress) != entry->in_end()};
}

std::shared_ptr<nfd::Face> makeAdHocFace(std::unique_ptr<nfd::face::LinkService> link) {
  auto transport = std::make_unique<ns3::ndn::NullTransport>(
      "vndn://radio", "vndn://radio", ::ndn::nfd::FACE_SCOPE_NON_LOCAL,
      ::ndn::nfd::FACE_PERSISTENCY_PERMANENT, ::ndn::nfd::LINK_TYPE_AD_HOC);
  return std::make_shared<nfd::Face>(std::move(link), std::move(transport));
}

} // namespace vndn
