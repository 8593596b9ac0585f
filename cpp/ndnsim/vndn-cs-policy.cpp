#include "vndn-cs-policy.hpp"
#include "vndn-packets.hpp"
#include "vndn-stage.hpp"

#include "ns3/ndnSIM/NFD/daemon/table/cs.hpp"

namespace vndn {

// NFD inserts first and asks after, and keys its table by digest, so for a moment it may hold a
// refused packet, or two versions of one name.
void CsPolicy::admit(EntryRef entry, bool isNew) {
  if (namePrefix().isPrefixOf(entry->getName()) && m_run.after_insert(m_node, now())) {
    const ffi::Name name = decodeName(entry->getName());
    drop(name, &*entry);
    evictEntries();
    m_entries.emplace(keyOf(name), entry);
  } else {
    if (isNew) {
      emitSignal(beforeEvict, entry);
    }
    evictEntries();
  }
  m_run.audit_size(m_node, getCs()->size());
}

void CsPolicy::evictEntries() {
  for (ffi::Name name{}; m_run.next_eviction(name);) {
    drop(name);
  }
}

void CsPolicy::drop(ffi::Name name, const nfd::cs::Entry* spared) {
  const auto found = m_entries.find(keyOf(name));
  if (found != m_entries.end()) {
    if (&*found->second != spared) {
      emitSignal(beforeEvict, found->second);
    }
    m_entries.erase(found);
  }
}

void CsPolicy::doBeforeUse(EntryRef entry) {
  m_run.before_use(m_node, now(), headerOf(entry->getData()));
}

void CsPolicy::doBeforeErase(EntryRef) {
  throw std::logic_error("only the Rust policy may erase from this content store");
}

void CsPolicy::audit() const {
  std::vector<ffi::DataHeader> entries;
  for (const nfd::cs::Entry& entry : *getCs()) {
    entries.push_back(headerOf(entry.getData()));
  }
  m_run.audit_entries(m_node, {entries.data(), entries.size()});
}

nfd::fw::UnsolicitedDataDecision OverheardDataPolicy::decide(const nfd::Face&,
                                                             const ::ndn::Data& data) const {
  const bool caches = namePrefix().isPrefixOf(data.getName()) && m_run.on_unsolicited(m_node, now());
  return caches ? nfd::fw::UnsolicitedDataDecision::CACHE : nfd::fw::UnsolicitedDataDecision::DROP;
}

} // namespace vndn
