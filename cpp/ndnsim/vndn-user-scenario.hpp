#ifndef VNDN_USER_SCENARIO_HPP
#define VNDN_USER_SCENARIO_HPP

#include "vndn-apps.hpp"
#include "vndn-phy-probe.hpp"

#include "ns3/net-device.h"

#include <map>

namespace vndn {

std::shared_ptr<ffi::Helper> makeHelper(ffi::HelperKind kind);

/// All that the helpers have installed in the user's scenario, until Simulator::Destroy.
class UserScenario final : public Engine, public Scenario {
public:
  static UserScenario& get();

  /// Puts our face on a Wi-Fi device.
  std::shared_ptr<nfd::Face> addFace(const ffi::Helper& settings, ns3::ndn::L3Protocol& stack,
                                     ns3::Ptr<ns3::NetDevice> device);

  /// Takes a node's store over.
  NfdNode& addStore(const ffi::Helper& settings, ns3::ndn::L3Protocol& stack, ns3::Node& host);

  /// Installs an application, and has the Interests under its prefix shown to it.
  void addApplication(const ffi::Helper& settings, const std::string& role,
                      ns3::ndn::L3Protocol& stack, ns3::Node& host);

  /// The node's user wants a content of the catalog.
  void request(uint32_t node, uint32_t content);

  void transmit(const ffi::Frame& frame, ns3::Ptr<ns3::Packet> packet) override;

private:
  /// A node, or a further Wi-Fi device of one. Each is a node of its own to Rust.
  struct Member {
    std::unique_ptr<NfdNode> nfd;
    /// Made when they are first needed, so that other nodes keep the face ids of a stock one.
    std::unique_ptr<AppFaces> applications;
    ns3::Node* host = nullptr;
    ns3::NetDevice* device = nullptr;
    std::unique_ptr<PhyProbe> probe;
  };

  explicit UserScenario(rust::Box<ffi::Run> run) : Engine(*run), m_ownRun(std::move(run)) {}

  bool isContent(const ::ndn::Name& name) override;
  ffi::Name identify(const ::ndn::Name& name) override;
  bool isTheUsers() const override { return true; }
  std::shared_ptr<const ::ndn::Interest> rebuild(uint32_t, const ffi::InterestHeader&) override;
  std::shared_ptr<const ::ndn::Data> rebuild(const ffi::DataHeader&) override;

  void describe(uint32_t node) override;
  void perform(const ffi::Action& action) override;
  uint32_t contextOf(uint32_t node) const override;
  void afterEvent(uint32_t node) override;

  Member& member(uint32_t id, ns3::ndn::L3Protocol& stack, ns3::Node& host);

  AppFaces& applicationsOf(Member& its);
  /// A device that has no face of ours gets its number when it is first heard of.
  uint32_t idOf(const ns3::Address& address);
  uint32_t spareId();

  static void onFrame(UserScenario* self, uint32_t node, ns3::Ptr<ns3::NetDevice> device,
                      ns3::Ptr<const ns3::Packet> frame, uint16_t, const ns3::Address& from,
                      const ns3::Address& to, ns3::NetDevice::PacketType type);

  rust::Box<ffi::Run> m_ownRun;
  std::unordered_map<uint32_t, Member> m_members;
  std::map<ns3::Address, uint32_t> m_ids;
  std::unordered_map<uint32_t, ns3::Address> m_addresses;
  uint32_t m_spareIds = 0;
};

} // namespace vndn

#endif
