#include "vndn-user-scenario.hpp"
#include "vndn-cs-policy.hpp"
#include "vndn-edca.hpp"
#include "vndn-face.hpp"
#include "vndn-packets.hpp"
#include "vndn-routing.hpp"
#include "vndn-wire.h"

#include "ns3/flow-id-tag.h"
#include "ns3/mobility-model.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"

namespace vndn {

using ns3::Ptr;

namespace {

/// Above the ids of ns-3's nodes.
const uint32_t FIRST_SPARE_ID = 1 << 20;

std::unique_ptr<UserScenario> theScenario;

/// Follows --RngSeed and --RngRun.
uint64_t seedOfRun() {
  return uint64_t{ns3::RngSeedManager::GetSeed()} << 40 ^ ns3::RngSeedManager::GetRun();
}

[[noreturn]] void throwNotHeld() {
  throw std::logic_error(
      "vndn: the strategy sends a packet that it was never shown, or has kept too long");
}

} // namespace

std::shared_ptr<ffi::Helper> makeHelper(ffi::HelperKind kind) {
  return {ffi::new_helper(kind).into_raw(),
          [](ffi::Helper* it) { rust::Box<ffi::Helper>::from_raw(it); }};
}

UserScenario& UserScenario::get() {
  if (!theScenario) {
    theScenario.reset(new UserScenario(ffi::open_user_scenario()));
    ns3::Simulator::ScheduleDestroy(+[] { theScenario.reset(); });
  }
  return *theScenario;
}

std::shared_ptr<nfd::Face> UserScenario::addFace(const ffi::Helper& settings,
                                                 ns3::ndn::L3Protocol& stack,
                                                 Ptr<ns3::NetDevice> device) {
  ns3::Node& host = *device->GetNode();
  const auto first = m_members.find(host.GetId());
  const uint32_t id =
      first != m_members.end() && first->second.device != nullptr ? spareId() : host.GetId();
  const auto wifi = ns3::DynamicCast<ns3::WifiNetDevice>(device);
  auto asStock = std::make_unique<Device>(stack, *wifi);
  const bool needsRadioState =
      run().add_face(settings, id, now(), seedOfRun(), asStock->broadcastRate());
  Member& its = member(id, stack, host);
  its.device = ns3::PeekPointer(device);
  m_ids[device->GetAddress()] = id;
  m_addresses[id] = device->GetAddress();
  if (needsRadioState) {
    its.probe = std::make_unique<PhyProbe>(
        wifi->GetPhy(), [this, id](uint32_t frame) { onTransmitted(id, frame); });
  }
  const auto face = AdHocLink::install(*its.nfd, stack, std::move(asStock));
  // Promiscuous, since a strategy overhears unicast too.
  host.RegisterProtocolHandler(ns3::MakeBoundCallback(&onFrame, this, id), VNDN_ETHERTYPE, device,
                               true);
  drain();
  return face;
}

NfdNode& UserScenario::addStore(const ffi::Helper& settings, ns3::ndn::L3Protocol& stack,
                                ns3::Node& host) {
  const size_t nfdLimit = std::min<size_t>(stack.getForwarder()->getCs().getLimit(), INT32_MAX);
  const bool readsHops = run().add_store(settings, host.GetId(), seedOfRun(), nfdLimit);
  NfdNode& node = *member(host.GetId(), stack, host).nfd;
  CsPolicy::install(node, readsHops);
  return node;
}

void UserScenario::addApplication(const ffi::Helper& settings, const std::string& role,
                                  ns3::ndn::L3Protocol& stack, ns3::Node& host) {
  const std::string prefix(run().add_application(settings, host.GetId(), now(), seedOfRun(), role));
  Member& its = member(host.GetId(), stack, host);
  const auto route = [&node = *its.nfd, &producers = applicationsOf(its).producers()](
                         const ::ndn::Interest& interest, const nfd::Face& ingress,
                         const compat::PitEntry& entry) {
    if (node.run().serves(node.id, now())) {
      node.takeUnforwarded();
      return Strategy::Choice{{&producers}, false};
    }
    if (node.link == nullptr) {
      return Strategy::Choice{{}, true};
    }
    return chooseByFib(node.forwarder, const_cast<nfd::Face&>(*node.link->getFace()), interest,
                       ingress, entry);
  };
  Strategy::install(its.nfd->forwarder, ::ndn::Name().append(prefix.c_str()), route);
  drain();
}

void UserScenario::request(uint32_t node, uint32_t content) {
  (m_members.count(node) > 0 ? at(node) : run()).request(node, now(), content);
  afterEvent(node);
}

void UserScenario::transmit(const ffi::Frame& frame, Ptr<ns3::Packet> packet) {
  const Member& sender = m_members.at(frame.from);
  if (sender.probe) {
    packet->AddPacketTag(ns3::FlowIdTag(frame.id));
  }
  setPriority(*packet, frame.priority);
  const bool isBroadcast = frame.hop.kind == ffi::HopKind::Broadcast;
  sender.device->Send(packet,
                      isBroadcast ? sender.device->GetBroadcast() : m_addresses.at(frame.hop.to),
                      VNDN_ETHERTYPE);
}

bool UserScenario::isContent(const ::ndn::Name& name) {
  static const ::ndn::name::Component localhost("localhost");
  return name.empty() || name[0] != localhost;
}

// Only a last component that is a segment number makes a name one chunk of many.
ffi::Name UserScenario::identify(const ::ndn::Name& name) {
  ffi::Name ours{};
  if (decodeName(run(), name, ours)) {
    return ours;
  }
  const ::ndn::Block& wire = name.wireEncode();
  const bool isSegmented =
      !name.empty() && name[-1].isSegment() && name[-1].toSegment() < UINT32_MAX;
  const size_t size = wire.value_size() - (isSegmented ? name[-1].size() : 0);
  return run().identify({wire.wire() + (wire.size() - wire.value_size()), size}, isSegmented,
                        isSegmented ? name[-1].toSegment() : 0);
}

std::shared_ptr<const ::ndn::Interest> UserScenario::rebuild(uint32_t, const ffi::InterestHeader&) {
  throwNotHeld();
}

std::shared_ptr<const ::ndn::Data> UserScenario::rebuild(const ffi::DataHeader&) {
  throwNotHeld();
}

// At the origin, if the node has no mobility model.
void UserScenario::describe(uint32_t node) {
  const Member& its = m_members.at(node);
  ffi::Whereabouts whereabouts{};
  if (const auto mobility = its.host->GetObject<ns3::MobilityModel>()) {
    const ns3::Vector position = mobility->GetPosition(), velocity = mobility->GetVelocity();
    whereabouts = {{position.x, position.y}, {velocity.x, velocity.y}};
  }
  run().move_to(whereabouts);
  if (its.probe) {
    run().set_radio_state(its.probe->state());
  }
}

void UserScenario::perform(const ffi::Action& action) {
  Member& its = m_members.at(action.node);
  if (AppFaces::takes(action.kind)) {
    applicationsOf(its).perform(action.kind);
  } else if (its.device != nullptr) {
    its.nfd->link->perform(action.kind, its.device->GetMtu());
  }
}

uint32_t UserScenario::contextOf(uint32_t node) const {
  return m_members.at(node).host->GetId();
}

void UserScenario::afterEvent(uint32_t node) {
  m_members.at(node).nfd->evict();
  drain();
}

UserScenario::Member& UserScenario::member(uint32_t id, ns3::ndn::L3Protocol& stack,
                                           ns3::Node& host) {
  Member& its = m_members[id];
  if (!its.nfd) {
    its.nfd = std::make_unique<NfdNode>(*this, *this, id, stack);
    its.host = &host;
  }
  return its;
}

AppFaces& UserScenario::applicationsOf(Member& its) {
  if (!its.applications) {
    its.applications =
        std::make_unique<AppFaces>(*its.nfd, *its.host->GetObject<ns3::ndn::L3Protocol>());
  }
  return *its.applications;
}

uint32_t UserScenario::idOf(const ns3::Address& address) {
  const auto found = m_ids.emplace(address, 0);
  if (found.second) {
    found.first->second = spareId();
    m_addresses[found.first->second] = address;
  }
  return found.first->second;
}

uint32_t UserScenario::spareId() {
  return FIRST_SPARE_ID + m_spareIds++;
}

void UserScenario::onFrame(UserScenario* self, uint32_t node, Ptr<ns3::NetDevice>,
                           Ptr<const ns3::Packet> frame, uint16_t, const ns3::Address& from,
                           const ns3::Address& to, ns3::NetDevice::PacketType type) {
  const bool isUnicast =
      type == ns3::NetDevice::PACKET_HOST || type == ns3::NetDevice::PACKET_OTHERHOST;
  const ffi::Hop hop = isUnicast ? ffi::Hop{ffi::HopKind::Unicast, self->idOf(to)}
                                 : ffi::Hop{ffi::HopKind::Broadcast, 0};
  self->m_members.at(node).nfd->link->hear({0, self->idOf(from), hop, frame->GetSize()}, *frame);
  self->drain();
}

} // namespace vndn
