// A line of Wi-Fi nodes, each of which reaches the next, for the scenarios that play a user's part.
#ifndef VNDN_TESTS_LINE_HPP
#define VNDN_TESTS_LINE_HPP

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/ndnSIM-module.h"
#include "ns3/ndnSIM/NFD/daemon/fw/forwarder.hpp"
#include "ns3/vndn-ad-hoc-helper.hpp"
#include "ns3/vndn-policy-helper.hpp"
#include "ns3/wifi-module.h"

#include <ndn-cxx/face.hpp>
#include <ndn-cxx/lp/packet.hpp>

namespace {

using namespace ns3;
using ::ndn::Interest;

std::map<std::string, uint32_t> counts;

void countFrame(uint32_t node, Ptr<const Packet> frame) {
  ++counts["frames" + std::to_string(node)];
  std::string bytes(frame->GetSize(), '\0');
  frame->CopyData(reinterpret_cast<uint8_t*>(&bytes[0]), bytes.size());
  // A strategy's adverts have no name.
  if (bytes.find("road") != std::string::npos) {
    counts["lastNamedMs" + std::to_string(node)] = Simulator::Now().GetMilliSeconds();
  }
  // Without LLC/SNAP.
  counts["longest"] = std::max(counts["longest"], frame->GetSize() - 8);
}

struct Line {
  /// \param faces for each node, `v` for our face or `s` for the stock one
  explicit Line(const std::string& faces, const vndn::AdHocHelper& adHoc = {},
                const std::string& broadcastMode = "") {
    nodes.Create(faces.size());
    for (uint32_t node = 0; node < faces.size(); ++node) {
      const auto place = CreateObject<ConstantPositionMobilityModel>();
      place->SetPosition(Vector(100.0 * node, 0, 0));
      nodes.Get(node)->AggregateObject(place);
    }
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(150));
    YansWifiPhyHelper phy;
    phy.SetErrorRateModel("ns3::NistErrorRateModel");
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    if (!broadcastMode.empty()) {
      wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "NonUnicastMode",
                                   StringValue(broadcastMode));
    }
    devices = wifi.Install(phy, mac, nodes);
    ns3::ndn::StackHelper stock;
    adHoc.Attach(ours);
    stock.SetDefaultRoutes(true);
    for (uint32_t node = 0; node < faces.size(); ++node) {
      (faces[node] == 'v' ? ours : stock).Install(nodes.Get(node));
      DynamicCast<WifiNetDevice>(devices.Get(node))
          ->GetMac()
          ->TraceConnectWithoutContext("MacTx", MakeBoundCallback(&countFrame, node));
    }
  }

  void produce(uint32_t payloadBytes = 100) {
    produceOn(nodes.Get(nodes.GetN() - 1), payloadBytes);
  }

  void produceOn(Ptr<Node> node, uint32_t payloadBytes = 100) {
    ns3::ndn::AppHelper producer("ns3::ndn::Producer");
    producer.SetPrefix("/road");
    producer.SetAttribute("PayloadSize", UintegerValue(payloadBytes));
    producer.Install(node);
  }

  /// Runs `work` with a face of an application on the node.
  void onNode(uint32_t node, double atSeconds, std::function<void(::ndn::Face&)> work) {
    Simulator::ScheduleWithContext(node, Seconds(atSeconds), MakeEvent([this, work] {
                                     faces.push_back(std::make_unique<::ndn::Face>());
                                     work(*faces.back());
                                   }));
  }

  void ask(const Interest& interest, double atSeconds = 1) {
    onNode(0, atSeconds, [interest](::ndn::Face& face) {
      face.expressInterest(
          interest,
          [](const Interest&, const ::ndn::Data& data) {
            ++counts["delivered"];
            counts["bytes"] = data.getContent().value_size();
          },
          nullptr, nullptr);
    });
  }

  void sendRaw(uint32_t node, double atSeconds, const std::vector<uint8_t>& bytes) {
    const auto device = devices.Get(node);
    Simulator::ScheduleWithContext(node, Seconds(atSeconds), MakeEvent([device, bytes] {
                                     device->Send(Create<Packet>(bytes.data(), bytes.size()),
                                                  device->GetBroadcast(), 0x7777);
                                   }));
  }

  void run() {
    Simulator::Stop(Seconds(6));
    Simulator::Run();
    faces.clear();
    Simulator::Destroy();
    for (const auto& count : counts) {
      std::cout << count.first << " " << count.second << "\n";
    }
  }

  nfd::Forwarder& forwarder(uint32_t node) {
    return *nodes.Get(node)->GetObject<ns3::ndn::L3Protocol>()->getForwarder();
  }

  ns3::ndn::StackHelper ours;
  NodeContainer nodes;
  NetDeviceContainer devices;
  std::vector<std::unique_ptr<::ndn::Face>> faces;
};

Interest interestFor(const std::string& name, bool canBePrefix = false) {
  Interest interest(name);
  interest.setCanBePrefix(canBePrefix);
  interest.setNonce(std::hash<std::string>()(name));
  return interest;
}

} // namespace

#endif
