#include "cli/commands.hpp"

#include <iostream>

#include "cli/apply.hpp"
#include "cli/densities.hpp"
#include "cli/engine.hpp"
#include "cli/formats.hpp"
#include "cli/messages.hpp"
#include "cli/sample_files.hpp"
#include "io/codebook_file.hpp"
#include "io/failure.hpp"
#include "io/output_file.hpp"
#include "plot/quantizer_charts.hpp"
#include "plot/svg.hpp"

namespace cli {
namespace {

using io::message;

Source load_source(const Arguments& arguments) {
  return arguments.source.samples ? load_samples(arguments.source, arguments.plot.has_value())
                                  : load_density(arguments.source);
}

struct Levels {
  std::vector<double> values;
  std::string rule;
};

Levels load_levels(const Arguments& arguments) {
  io::Input input = io::Input::open(arguments.codebook);
  io::CodebookFile book = io::read_codebook(input, arguments.source.dialect.decimal);
  tell(book.account, arguments.source.quiet);
  if (!arguments.rule && !book.rule) {
    tell(input.name() + ": names no rule, so each value takes the nearest level; --rule chooses");
  }
  const std::string rule = arguments.rule.value_or(book.rule.value_or(default_rule));
  io::at_place(input.name(), [&] { mapping_of(rule); });
  return {std::move(book.levels), rule};
}

std::string picture_of(const Source& source, const Scored& scored) {
  const auto* const density = std::get_if<std::shared_ptr<const almq::AnyDensity>>(&source.content);
  const auto central = plot::central_levels(scored.levels, scored.probabilities);
  return plot::svg(plot::quantizer_charts(
      {message(scored.rule, ", ", io::counted(scored.levels.size(), "level"), ", for ",
               scored.source),
       source.variable,
       density != nullptr ? density_curve(**density, central)
                          : plot::histogram(source.kept_values, source.kept_weights),
       scored.levels, scored.thresholds, almq::Interval{central.front(), central.back()}}));
}

void tell_shortfall(const Design& found, std::int64_t wanted) {
  const Scored& scored = found.scored;
  if (std::ssize(scored.levels) < wanted) {
    tell(message(scored.rule, ": the design has ", io::counted(scored.levels.size(), "level"),
                 ", not ", wanted, ", since the samples have no more distinct values"));
  }
  if (!found.report.converged) {
    tell(message("the design has not converged after ",
                 io::counted(found.report.iterations, "iteration")));
  }
}

void run_design(const Arguments& arguments) {
  if (arguments.plot) io::check_output_path(*arguments.plot);
  const Source source = load_source(arguments);
  const Design found = design(source, arguments.rule.value_or(default_rule), arguments.design);
  tell_shortfall(found, arguments.design.levels);
  if (arguments.plot) io::write_file(*arguments.plot, picture_of(source, found.scored));
  std::cout << (arguments.format == Format::table  ? as_table(found)
                : arguments.format == Format::json ? as_json(found)
                : arguments.format == Format::csv  ? as_csv(found.scored)
                                                   : as_c_header(found, arguments.c_prefix));
}

void run_compare(const Arguments& arguments) {
  const Source source = load_source(arguments);
  Comparison comparison;
  for (const std::string& rule : rule_names()) {
    try {
      comparison.designs.push_back(design(source, rule, arguments.design));
      tell_shortfall(comparison.designs.back(), arguments.design.levels);
    } catch (const almq::InputError& error) {
      // The default rule asks the least of a source, so its refusal is a fault of the input.
      if (rule == default_rule) throw;
      comparison.skipped.push_back({rule, io::printable(error.what())});
    } catch (const almq::ConvergenceError& error) {
      if (rule == default_rule) throw;
      comparison.skipped.push_back({rule, error.what()});
    }
  }
  for (const auto& [rule, reason] : comparison.skipped)
    tell(message("skipped ", rule, ": ", reason));
  std::cout << (arguments.format == Format::json ? as_json(comparison) : as_table(comparison));
}

void run_score(const Arguments& arguments) {
  const Levels levels = load_levels(arguments);
  const Scored scored = score(load_source(arguments), levels.rule, levels.values);
  std::cout << (arguments.format == Format::json ? as_json(scored) : as_table(scored));
}

void run_apply(const Arguments& arguments) {
  const Levels levels = load_levels(arguments);
  apply(levels.values, mapping_of(levels.rule), arguments);
}

}  // namespace

void run(const Arguments& arguments) {
  switch (arguments.command) {
    case Command::design:
      return run_design(arguments);
    case Command::compare:
      return run_compare(arguments);
    case Command::score:
      return run_score(arguments);
    case Command::apply:
      return run_apply(arguments);
  }
}

}  // namespace cli
