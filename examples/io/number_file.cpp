#include "io/number_file.hpp"

#include <algorithm>
#include <cmath>

#include "io/failure.hpp"
#include "io/npy.hpp"
#include "io/text_table.hpp"

namespace io {

NumberFile::NumberFile(Input& input, const Request& request)
    : name_(input.name()), reader_(at_place(name_, [&] {
        return is_npy(input) ? read_npy(input, request) : read_text_table(input, request);
      })) {}

const Row* NumberFile::next() {
  return at_place(name_, [&] { return reader_->read(row_); }) ? &row_ : nullptr;
}

const Row* NumberFile::next_complete() {
  while (next() != nullptr) {
    if (std::ranges::none_of(row_.values, [](double x) { return std::isnan(x); })) return &row_;
    if (skipped_++ == 0) first_skipped_ = row_.number;
  }
  return nullptr;
}

std::string NumberFile::place() const {
  return message(name_, ": ", reader_->unit(), " ", row_.number);
}

std::vector<std::string> NumberFile::notes() const {
  std::vector<std::string> notes = reader_->notes();
  if (skipped_ > 0) {
    notes.push_back(message("skipped ", counted(skipped_, "row"), " with no value (",
                            skipped_ > 1 ? "the first is " : "", reader_->unit(), " ",
                            first_skipped_, ")"));
  }
  for (std::string& note : notes) note = message(name_, ": ", note);
  return notes;
}

}  // namespace io
