#include "causal/stream.hpp"
#include "methods/judges.hpp"
#include "methods/model.hpp"

namespace vo2kit::causal {
namespace {

class RuffierStream final : public vo2_method {
 public:
  static constexpr int kDefaultDurationS = 1200;

  static constexpr std::size_t log_bytes(int duration_s) { return HeartLog::bytes(duration_s); }

  static vo2_status check(const vo2_config& config) {
    const vo2_model& model = config.model != nullptr ? *config.model : vo2_model_sartor2016_3;
    return has_details(model, config.person) ? VO2_OK : VO2_MISSING_PERSON;
  }

  explicit RuffierStream(const vo2_config& given) : vo2_method(given) {
    new (&log()) HeartLog(int(given.duration_s), 1);
  }

  HeartChannel heart() override { return {&input_, &log(), true}; }

  int skip_acc(int /*missing_s*/, int most_s) override { return most_s; }

  void estimate(Findings& found) override {
    input_.writer.catch_up(log());
    judge_ruffier(request(), vo2_rules_ruffier, {vo2_model_sartor2016_3, vo2_model_sartor2016_2},
                  log(), found);
  }

 private:
  HeartLog& log() { return log_after<HeartLog>(this); }

  HeartInput input_;
};

}  // namespace

constexpr StreamType kRuffier = type_of<RuffierStream, VO2_RUFFIER_BYTES>("ruffier", kRuffierKind);

}  // namespace vo2kit::causal
