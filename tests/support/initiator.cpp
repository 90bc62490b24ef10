// A QuickFIX initiator. Each line of its input is sent as a message, and it prints what it accepts.
// Usage: initiator SETTINGS DICTIONARY TOKEN
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <iostream>
#include <mutex>

class Member : public FIX::NullApplication {
 public:
  explicit Member(const std::string& token) : token_(token) {}

  void onLogon(const FIX::SessionID&) override { print("logon", ""); }
  void onLogout(const FIX::SessionID&) override { print("logout", ""); }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    const std::string type = message.getHeader().getField(35);
    if (type == "A") message.setField(554, token_);
    if (type == "3") print("reject", message.toString());
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) throw() override {
    if (message.getHeader().getField(35) == "3") print("reject", message.toString());
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID&) throw() override {
    print("app", message.toString());
  }

 private:
  void print(const std::string& kind, std::string text) {
    std::replace(text.begin(), text.end(), '\x01', '|');
    std::lock_guard<std::mutex> alone(mutex_);
    std::cout << kind << ' ' << text << std::endl;
  }

  std::string token_;
  std::mutex mutex_;
};

int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  FIX::DataDictionary dictionary{std::string(arguments[2])};
  Member member(arguments[3]);
  FIX::FileStoreFactory stores(settings);
  FIX::SocketInitiator initiator(member, stores, settings);
  initiator.start();
  for (std::string line; std::getline(std::cin, line);) {
    std::replace(line.begin(), line.end(), '|', '\x01');
    FIX::Message message("8=FIX.4.2\0019=0\001" + line + "\00110=000\001", dictionary, false);
    FIX::Session::sendToTarget(message, *settings.getSessions().begin());
  }
  initiator.stop();
}
