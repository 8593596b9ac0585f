// A plain ndnSIM scenario, with stock consumers, producers and strategy, that gets a Rust policy:
//
//   ./waf --run "vndn-example-wired --policy=fdc --expiry=period --trace=cs.txt"
//
// With --policy=nfd it keeps NFD's own LRU.

#include "ns3/core-module.h"
#include "ns3/ndnSIM-module.h"
#include "ns3/ndnSIM/NFD/daemon/fw/forwarder.hpp"
#include "ns3/point-to-point-module.h"
#include "ns3/vndn-cs-tracer.hpp"
#include "ns3/vndn-policy-helper.hpp"

namespace ns3 {

void countStale(uint64_t* stale, const ndn::Interest&, const ndn::Data&) {
  ++*stale;
}

int run(int argc, char* argv[]) {
  std::string policy = "cee", expiry = "ignore", trace;
  double seconds = 20;
  CommandLine arguments;
  arguments.AddValue("policy", "A name from `vndn policies`, or nfd", policy);
  arguments.AddValue("expiry", "ignore, period or residual", expiry);
  arguments.AddValue("trace", "Write hits and misses to this file", trace);
  arguments.AddValue("seconds", "How long to simulate", seconds);
  arguments.Parse(argc, argv);

  // Two consumers, each with a router of its own; then a router that they share, and the producer.
  NodeContainer nodes;
  nodes.Create(6);
  PointToPointHelper wires;
  wires.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
  wires.SetChannelAttribute("Delay", StringValue("2ms"));
  for (const auto& link : {std::make_pair(0, 2), {1, 3}, {2, 4}, {3, 4}, {4, 5}}) {
    wires.Install(nodes.Get(link.first), nodes.Get(link.second));
  }
  ndn::StackHelper stack;
  stack.setCsSize(50);
  stack.InstallAll();
  ndn::StrategyChoiceHelper::InstallAll("/", "/localhost/nfd/strategy/best-route");

  uint64_t stale = 0;
  if (policy != "nfd") {
    vndn::PolicyHelper(policy).Set("cache.expiry", expiry).InstallAll();
    Config::ConnectWithoutContext("/NodeList/*/$vndn::ContentStore/Stale",
                                  MakeBoundCallback(&countStale, &stale));
  }
  if (!trace.empty()) {
    vndn::CsTracer::InstallAll(trace, Seconds(1));
  }

  ndn::AppHelper consumer("ns3::ndn::ConsumerZipfMandelbrot");
  consumer.SetPrefix("/video");
  consumer.SetAttribute("Frequency", StringValue("20"));
  consumer.SetAttribute("NumberOfContents", StringValue("300"));
  consumer.Install(NodeContainer(nodes.Get(0), nodes.Get(1)));
  ndn::AppHelper producer("ns3::ndn::Producer");
  producer.SetPrefix("/video");
  producer.SetAttribute("Freshness", TimeValue(Seconds(2)));
  producer.Install(nodes.Get(5));
  ndn::GlobalRoutingHelper routing;
  routing.InstallAll();
  routing.AddOrigins("/video", nodes.Get(5));
  ndn::GlobalRoutingHelper::CalculateRoutes();

  Simulator::Stop(Seconds(seconds));
  Simulator::Run();
  for (uint32_t node = 0; node < nodes.GetN(); ++node) {
    const auto& counters =
        ndn::L3Protocol::getL3Protocol(nodes.Get(node))->getForwarder()->getCounters();
    std::cout << "node " << node << " hits " << counters.nCsHits << " misses " << counters.nCsMisses
              << "\n";
  }
  std::cout << "stale " << stale << "\n";
  Simulator::Destroy();
  return 0;
}

} // namespace ns3

int main(int argc, char* argv[]) {
  return ns3::run(argc, argv);
}
