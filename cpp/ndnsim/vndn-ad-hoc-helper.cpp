#include "vndn-ad-hoc-helper.hpp"
#include "vndn-guest.hpp"
#include "vndn-packets.hpp"
#include "vndn-stage.hpp"
#include "vndn-strategy.hpp"
#include "vndn-tables.hpp"
#include "vndn-wire.h"

#include "ns3/ndnSIM/model/ndn-l3-protocol.hpp"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"

#include <ndn-cxx/lp/tags.hpp>

namespace vndn {

using ::ndn::Data;
using ::ndn::Interest;
using ns3::Ptr;

namespace {

/// The ad hoc face on a Wi-Fi device of the user's.
class GuestLink final : public compat::LinkService {
public:
  GuestLink(rust::Box<ffi::Relay> relay, Ptr<ns3::NetDevice> device, nfd::Forwarder& forwarder)
      : m_relay(std::move(relay)), m_device(*device), m_forwarder(forwarder),
        m_interests([this](ffi::Name name) { return m_relay->still_needs(name, true); }),
        m_data([this](ffi::Name name) { return m_relay->still_needs(name, false); }) {
    device->GetNode()->RegisterProtocolHandler(ns3::MakeCallback(&GuestLink::hear, this),
                                               VNDN_ETHERTYPE, device);
  }

private:
  ffi::Name identify(const ::ndn::Name& name) const {
    const auto parts = splitName(name);
    return m_relay->identify(parts.first, parts.second);
  }

  ffi::Relay& relay() {
    m_relay->move_to(now(), whereaboutsOf(*m_device.GetNode()));
    return *m_relay;
  }

  void hear(Ptr<ns3::NetDevice>, Ptr<const ns3::Packet> frame, uint16_t, const ns3::Address&,
            const ns3::Address&, ns3::NetDevice::PacketType) {
    receivePacket(readFrame(*frame), 0);
    m_heard = nullptr;
    drain();
  }

  void doReceivePacket(const ::ndn::Block& frame, const nfd::EndpointId& endpoint) override {
    const UnwrappedFrame parts = unwrapFrame(frame);
    if (parts.packet.type() == ::ndn::tlv::Interest) {
      const auto interest = std::make_shared<Interest>(parts.packet);
      if (relay().receive_interest(identify(interest->getName()), compat::nonceOf(*interest),
                                   interest->getHopLimit().value_or(UINT8_MAX), parts.header)) {
        // Rust counts the hops, alike in both versions of ndnSIM.
        interest->setHopLimit({}).wireEncode();
        m_heard = interest.get();
        m_isFirst = !findPending(m_forwarder, *interest, *getFace()).for_ingress;
        receiveInterest(*interest, endpoint);
      }
    } else if (parts.packet.type() == ::ndn::tlv::Data) {
      const auto data = std::make_shared<Data>(parts.packet);
      const ffi::Heard heard =
          relay().receive_data(headerOf(*data, identify(data->getName())), parts.header);
      data->setTag(std::make_shared<::ndn::lp::HopCountTag>(heard.hops));
      data->setTag(std::make_shared<TurnTag>(heard.turn_deg));
      // An Interest that this Data cancels must lose its PIT entry first.
      drain();
      m_heard = data.get();
      receiveData(*data, endpoint);
    }
  }

  void holdInterest(const Interest& interest) override {
    const ffi::Name name = identify(interest.getName());
    m_interests.put(name, interest);
    relay().defer_interest(name, compat::nonceOf(interest), m_heard == &interest, m_isFirst);
    drainUnlessReceiving();
  }

  void holdData(const Data& data) override {
    const ffi::Name name = identify(data.getName());
    m_data.put(name, data.wireEncode());
    relay().defer_data(headerOf(data, name), m_heard == &data);
    drainUnlessReceiving();
  }

  /// Only a packet from the radio can be withdrawn, which must wait until NFD is done with it.
  void drainUnlessReceiving() {
    if (m_heard == nullptr) {
      drain();
    }
  }

  void wake(uint32_t token) {
    relay().wake(token);
    drain();
  }

  void drain() {
    for (auto step = m_relay->take_step(m_header); step.kind != ffi::StepKind::Done;
         step = m_relay->take_step(m_header)) {
      if (step.kind == ffi::StepKind::WakeAt) {
        ns3::Simulator::Schedule(ns3::NanoSeconds(step.time - now()), &GuestLink::wake, this,
                                 step.token);
      } else if (step.kind == ffi::StepKind::Withdraw) {
        withdraw(m_forwarder, m_interests.at(step.name), *getFace());
      } else {
        const bool isData = step.kind == ffi::StepKind::SendData;
        const ::ndn::Block& packet =
            isData ? m_data.at(step.name) : encodeFor(step, m_interests.at(step.name));
        m_device.Send(wrapFrame(&packet, m_header), m_device.GetBroadcast(), VNDN_ETHERTYPE);
      }
    }
  }

  rust::Box<ffi::Relay> m_relay;
  ns3::NetDevice& m_device;
  nfd::Forwarder& m_forwarder;
  Held<Interest> m_interests;
  Held<::ndn::Block> m_data;
  /// The packet from the radio that is passing through NFD.
  const void* m_heard = nullptr;
  bool m_isFirst = false;
  rust::Vec<uint8_t> m_header;
};

std::shared_ptr<nfd::Face> createFace(std::shared_ptr<ffi::Helper> settings, Ptr<ns3::Node> host,
                                      Ptr<ns3::ndn::L3Protocol> stack, Ptr<ns3::NetDevice> device) {
  nfd::Forwarder& forwarder = *stack->getForwarder();
  const auto face = makeAdHocFace(std::make_unique<GuestLink>(
      settings->new_relay(host->GetId(), seedOfRun()), device, forwarder));
  stack->addFace(face);
  Strategy::install(
      forwarder, "/",
      [&forwarder, radio = face.get()](const nfd::Face& ingress, const nfd::pit::Entry& entry) {
        Strategy::Faces faces;
        for (const auto& hop : forwarder.getFib().findLongestPrefixMatch(entry).getNextHops()) {
          if (&hop.getFace() != &ingress || &ingress == radio) {
            faces.push_back(&hop.getFace());
          }
        }
        return faces.empty() ? Strategy::Faces{radio} : faces;
      });
  return face;
}

} // namespace

AdHocHelper::AdHocHelper() : m_settings(makeHelper(false)) {}

AdHocHelper& AdHocHelper::Set(const std::string& key, const std::string& value) {
  m_settings->set(key, value);
  return *this;
}

void AdHocHelper::Attach(ns3::ndn::StackHelper& stack) const {
  stack.AddFaceCreateCallback(ns3::WifiNetDevice::GetTypeId(),
                              ns3::MakeBoundCallback(&createFace, m_settings));
}

} // namespace vndn
