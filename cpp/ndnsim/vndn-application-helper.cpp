#include "vndn-application-helper.hpp"
#include "vndn-user-scenario.hpp"

namespace vndn {

ApplicationHelper::ApplicationHelper(const std::string& name, const std::string& pythonClass)
    : m_settings(makeHelper(ffi::HelperKind::Application)) {
  m_settings->choose_application(name, pythonClass);
}

ApplicationHelper& ApplicationHelper::Set(const std::string& key, const std::string& value) {
  m_settings->set(key, value);
  return *this;
}

ApplicationHelper& ApplicationHelper::SetRole(const std::string& role) {
  m_role = role;
  return *this;
}

void ApplicationHelper::Install(const ns3::NodeContainer& nodes) const {
  for (auto node = nodes.Begin(); node != nodes.End(); ++node) {
    const auto stack = (*node)->GetObject<ns3::ndn::L3Protocol>();
    if (!stack) {
      throw std::logic_error("vndn::ApplicationHelper: node " + std::to_string((*node)->GetId()) +
                             " needs the NDN stack first");
    }
    UserScenario::get().addApplication(*m_settings, m_role, *stack, **node);
  }
}

void ApplicationHelper::Request(ns3::Ptr<ns3::Node> node, uint32_t content) {
  UserScenario::get().request(node->GetId(), content);
}

std::map<std::string, double> ApplicationHelper::Metrics() {
  std::map<std::string, double> metrics;
  for (const ffi::Figure& figure : UserScenario::get().run().figures(now())) {
    metrics[std::string(figure.name)] = figure.value;
  }
  return metrics;
}

} // namespace vndn
