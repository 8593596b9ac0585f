#ifndef VNDN_CS_POLICY_HPP
#define VNDN_CS_POLICY_HPP

#include "vndn-tables.hpp"

namespace vndn {

/// The store of a node in one of our scenarios.
class CsPolicy final : public MirrorPolicy {
public:
  CsPolicy(ffi::Run& run, uint32_t node) : m_run(run), m_node(node) {}

  /// \throw std::exception unless the table and the index hold the same copies
  void audit() const;

private:
  bool takeEviction(ffi::Name& name) override { return m_run.next_eviction(name); }
  void admit(EntryRef entry, bool isNew) override;
  void doBeforeErase(EntryRef entry) override;
  void doBeforeUse(EntryRef entry) override;

  ffi::Run& m_run;
  uint32_t m_node;
};

} // namespace vndn

#endif
