// ApplicationHelper in a user's own scenario. It plays one case, and prints what it has counted.
#include "line.hpp"

#include "ns3/point-to-point-module.h"
#include "ns3/vndn-application-helper.hpp"

namespace {

using vndn::ApplicationHelper;

struct Options {
  std::string what, name, pythonClass, faces = "vvv", strategy = "v-ndn", policy;
};

void countHit(const Interest&, const ::ndn::Data&) {
  ++counts["hits"];
}

/// As one of our applications spells it.
Interest ourInterest(const std::string& prefix) {
  return interestFor(prefix + "/50=%00");
}

void finish() {
  Simulator::Stop(Seconds(5.9));
  Simulator::Run();
  for (const auto& metric : ApplicationHelper::Metrics()) {
    std::cout << metric.first << " " << metric.second << "\n";
  }
}

/// The first node asks, and the last one answers.
void install(const Options& options, const NodeContainer& nodes) {
  ApplicationHelper helper(options.name, options.pythonClass);
  helper.Set("period", "0.5").Install(nodes.Get(0));
  if (options.what != "stock-producer") {
    helper.SetRole("producer").Install(nodes.Get(nodes.GetN() - 1));
  }
}

void playOnWires(const Options& options) {
  NodeContainer nodes;
  nodes.Create(3);
  PointToPointHelper wire;
  wire.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
  wire.Install(nodes.Get(0), nodes.Get(1));
  wire.Install(nodes.Get(1), nodes.Get(2));
  ns3::ndn::StackHelper stack;
  stack.setCsSize(1);
  stack.InstallAll();
  install(options, nodes);
  ns3::ndn::GlobalRoutingHelper routing;
  routing.InstallAll();
  routing.AddOrigins("/" + options.name, nodes.Get(2));
  routing.CalculateRoutes();
  finish();
  Simulator::Destroy();
}

void play(const Options& options) {
  Line line(options.faces, vndn::AdHocHelper().Set("forwarding.strategy", options.strategy));
  const Ptr<Node> first = line.nodes.Get(0), last = line.nodes.Get(line.nodes.GetN() - 1);
  if (!options.policy.empty()) {
    vndn::PolicyHelper(options.policy).InstallAll();
  }
  line.produce();
  if (options.what == "ahead") {
    vndn::PolicyHelper("cee").Install(first);
    first->GetObject<vndn::ContentStore>()->TraceConnectWithoutContext("Hit",
                                                                       MakeCallback(&countHit));
    for (const int segment : {0, 1}) {
      line.ask(interestFor(::ndn::Name("/road/film").appendSegment(segment).toUri()), 1 + segment);
    }
  } else if (options.what == "fetch") {
    ApplicationHelper helper("fetch");
    helper.Set("content.chunks", "4")
        .Set("content.chunk_bytes", "300")
        .Set("window", "2")
        .Install(first);
    helper.SetRole("producer").Install(last);
    for (const uint32_t content : {3, 4, 3}) {
      Simulator::ScheduleWithContext(0, Seconds(content - 2), &ApplicationHelper::Request, first,
                                     content);
    }
    line.ask(ourInterest("/vndn/9"), 4);
  } else if (options.what == "awareness") {
    ApplicationHelper("awareness").Set("period", "0.1").InstallAll();
  } else if (options.what == "twice") {
    ApplicationHelper("awareness").InstallAll();
    ApplicationHelper("awareness").InstallAll();
  } else {
    install(options, line.nodes);
    line.ask(options.what == "stock-consumer" ? ourInterest("/" + options.name + "/77")
                                              : interestFor("/road/1"));
  }
  if (options.what == "stock-producer") {
    ns3::ndn::AppHelper producer("ns3::ndn::Producer");
    producer.SetPrefix("/" + options.name);
    producer.SetAttribute("PayloadSize", UintegerValue(123));
    producer.Install(last);
  }
  finish();
  line.run();
}

} // namespace

int main(int argc, char* argv[]) {
  Options options;
  CommandLine arguments;
  arguments.AddValue("case", "What happens", options.what);
  arguments.AddValue("name", "Of the application", options.name);
  arguments.AddValue("python", "FILE.py:Class", options.pythonClass);
  arguments.AddValue("faces", "For each node, v for vndn's face or s for the stock one",
                     options.faces);
  arguments.AddValue("strategy", "For AdHocHelper", options.strategy);
  arguments.AddValue("policy", "For PolicyHelper", options.policy);
  arguments.Parse(argc, argv);
  options.what == "wires" ? playOnWires(options) : play(options);
}
