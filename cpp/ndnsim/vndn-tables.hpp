// What we do to NFD's tables, in our scenarios and in the user's alike.
#ifndef VNDN_TABLES_HPP
#define VNDN_TABLES_HPP

#include "vndn-held.hpp"

#include "ns3/ndnSIM/NFD/daemon/fw/forwarder.hpp"
#include "ns3/ndnSIM/NFD/daemon/fw/unsolicited-data-policy.hpp"
#include "ns3/ndnSIM/NFD/daemon/table/cs-policy.hpp"

namespace vndn {

/// Keeps NFD's content store equal to an index in Rust, which decides what enters and leaves.
class MirrorPolicy : public nfd::cs::Policy {
public:
  MirrorPolicy() : Policy("vndn") {}

  /// Erases what Rust has evicted, or dropped for its age.
  void evictEntries() override;

  /// Empties the store, in which setting up has left NFD's own Data, and takes it over.
  /// \param cachesOverheard says whether Data that no PIT entry waits for is to be inserted
  static void install(std::unique_ptr<MirrorPolicy> policy, nfd::Forwarder& forwarder, size_t limit,
                      std::function<bool(const ::ndn::Data&)> cachesOverheard);

protected:
  virtual bool takeEviction(ffi::Name& name) = 0;

  /// NFD has inserted `entry`, or refreshed it. Calls settle().
  virtual void admit(EntryRef entry, bool isNew) = 0;

  void settle(EntryRef entry, bool isNew, bool isKept, ffi::Name name);

  /// Forgets the name, and erases its entry unless that is `spared`.
  void drop(ffi::Name name, const nfd::cs::Entry* spared = nullptr);

private:
  void doAfterInsert(EntryRef entry) final { admit(entry, true); }
  void doAfterRefresh(EntryRef entry) final { admit(entry, false); }

  std::unordered_map<uint64_t, EntryRef> m_entries;
};

/// Removes the in-record of `face`, and the PIT entry if no other is left.
void withdraw(nfd::Forwarder& forwarder, const ::ndn::Interest& interest, const nfd::Face& face);

/// What the PIT holds before an Interest arrives, which NFD tells no strategy.
ffi::Pending findPending(nfd::Forwarder& forwarder, const ::ndn::Interest& interest,
                         const nfd::Face& ingress);

/// A face whose link hands its frames to the radio itself, because a transport knows only one peer.
std::shared_ptr<nfd::Face> makeAdHocFace(std::unique_ptr<nfd::face::LinkService> link);

} // namespace vndn

#endif
