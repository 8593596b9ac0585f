#include "vndn-cs-policy.hpp"
#include "vndn-packets.hpp"
#include "vndn-stage.hpp"

namespace vndn {

void CsPolicy::admit(EntryRef entry, bool isNew) {
  const bool isKept =
      namePrefix().isPrefixOf(entry->getName()) && m_run.after_insert(m_node, now());
  settle(entry, isNew, isKept, isKept ? decodeName(entry->getName()) : ffi::Name{});
  m_run.audit_size(m_node, getCs()->size());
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

} // namespace vndn
