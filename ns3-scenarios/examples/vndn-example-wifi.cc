// Stock consumers and a stock producer on a line of moving Wi-Fi nodes, with V-NDN forwarding and a
// Rust policy on all but the producer:
//
//   ./waf --run "vndn-example-wifi --policy=dante"

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/ndnSIM-module.h"
#include "ns3/ndnSIM/apps/ndn-app.hpp"
#include "ns3/vndn-ad-hoc-helper.hpp"
#include "ns3/vndn-policy-helper.hpp"
#include "ns3/wifi-module.h"

namespace ns3 {

void countDelivery(uint64_t* count, Ptr<ndn::App>, uint32_t, Time, int32_t) {
  ++*count;
}

void countHit(uint64_t* count, const ndn::Interest&, const ndn::Data&) {
  ++*count;
}

int run(int argc, char* argv[]) {
  std::string policy = "dante", hopLimit = "5";
  CommandLine arguments;
  arguments.AddValue("policy", "A name from `vndn policies`", policy);
  arguments.AddValue("hopLimit", "How far an Interest goes; the producer is 4 hops away", hopLimit);
  arguments.Parse(argc, argv);

  NodeContainer vehicles, producerNode;
  vehicles.Create(4);
  producerNode.Create(1);
  const NodeContainer nodes(vehicles, producerNode);
  for (uint32_t node = 0; node < nodes.GetN(); ++node) {
    const auto motion = CreateObject<ConstantVelocityMobilityModel>();
    motion->SetPosition(Vector(100.0 * node, 0, 0));
    motion->SetVelocity(Vector(10, 0, 0));
    nodes.Get(node)->AggregateObject(motion);
  }
  YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(150));
  YansWifiPhyHelper phy;
  phy.SetErrorRateModel("ns3::NistErrorRateModel");
  phy.SetChannel(channel.Create());
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  WifiHelper().Install(phy, mac, nodes);

  ndn::StackHelper stack;
  stack.setCsSize(10);
  vndn::AdHocHelper().Set("forwarding.hop_limit", hopLimit).Attach(stack);
  stack.InstallAll();
  vndn::PolicyHelper(policy).Install(vehicles);

  ndn::AppHelper consumer("ns3::ndn::ConsumerZipfMandelbrot");
  consumer.SetPrefix("/traffic");
  consumer.SetAttribute("Frequency", StringValue("10"));
  consumer.Install(vehicles.Get(0)).Stop(Seconds(9.95));
  ndn::AppHelper producer("ns3::ndn::Producer");
  producer.SetPrefix("/traffic");
  producer.Install(producerNode);

  uint64_t deliveries = 0, hits = 0;
  vehicles.Get(0)->GetApplication(0)->TraceConnectWithoutContext(
      "LastRetransmittedInterestDataDelay", MakeBoundCallback(&countDelivery, &deliveries));
  Config::ConnectWithoutContext("/NodeList/*/$vndn::ContentStore/Hit",
                                MakeBoundCallback(&countHit, &hits));
  Simulator::Stop(Seconds(10));
  Simulator::Run();
  std::cout << "deliveries " << deliveries << "\nhits " << hits << "\n";
  Simulator::Destroy();
  return 0;
}

} // namespace ns3

int main(int argc, char* argv[]) {
  return ns3::run(argc, argv);
}
