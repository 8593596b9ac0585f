#ifndef VNDN_CS_POLICY_HPP
#define VNDN_CS_POLICY_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/NFD/daemon/fw/unsolicited-data-policy.hpp"
#include "ns3/ndnSIM/NFD/daemon/table/cs-policy.hpp"

#include <unordered_map>

namespace vndn {

/// Keeps NFD's content store equal to the index in Rust, which decides what enters and leaves.
class CsPolicy final : public nfd::cs::Policy {
public:
  CsPolicy(ffi::Run& run, uint32_t node) : Policy("vndn"), m_run(run), m_node(node) {}

  /// Erases what Rust has evicted, or dropped for its age.
  void evictEntries() override;

  /// \throw std::exception unless the table and the index hold the same copies
  void audit() const;

private:
  void doAfterInsert(EntryRef entry) override { admit(entry, true); }
  void doAfterRefresh(EntryRef entry) override { admit(entry, false); }
  void doBeforeErase(EntryRef entry) override;
  void doBeforeUse(EntryRef entry) override;

  void admit(EntryRef entry, bool isNew);

  /// Forgets the name, and erases its entry unless that is `spared`.
  void drop(ffi::Name name, const nfd::cs::Entry* spared = nullptr);

  ffi::Run& m_run;
  uint32_t m_node;
  std::unordered_map<uint64_t, EntryRef> m_entries;
};

/// Shows Rust the Data that no PIT entry waits for.
class OverheardDataPolicy final : public nfd::fw::UnsolicitedDataPolicy {
public:
  OverheardDataPolicy(ffi::Run& run, uint32_t node) : m_run(run), m_node(node) {}

  nfd::fw::UnsolicitedDataDecision decide(const nfd::Face&, const ::ndn::Data&) const override;

private:
  ffi::Run& m_run;
  uint32_t m_node;
};

} // namespace vndn

#endif
