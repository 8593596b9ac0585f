#ifndef VNDN_APPS_HPP
#define VNDN_APPS_HPP

#include "vndn-nfd-node.hpp"

namespace vndn {

class AppLink;

/// The faces between NFD and the node's applications, which are in Rust. Consumers and producers
/// have one each, since a node may produce what it asks for.
class AppFaces {
public:
  AppFaces(NfdNode& node, ns3::ndn::L3Protocol& stack);
  AppFaces(const AppFaces&) = delete;

  nfd::Face& producers() const { return *m_producers; }

  /// Whether an action of this kind is for perform().
  static bool takes(ffi::ActionKind kind) {
    return kind == ffi::ActionKind::Express || kind == ffi::ActionKind::Publish;
  }
  void perform(ffi::ActionKind kind);

private:
  friend class AppLink;

  void onInterest();
  void onData(std::shared_ptr<const ::ndn::Data> data, uint64_t hops);
  void answer(const ffi::DataHeader& header);

  NfdNode& m_nfd;
  std::shared_ptr<nfd::Face> m_consumers;
  std::shared_ptr<nfd::Face> m_producers;
};

} // namespace vndn

#endif
