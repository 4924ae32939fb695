#include "cli/description_remarks.h"

#include "cli/command.h"

void remark_on_reading(const struct eds_file *file)
{
    const struct eds_facts *facts = eds_facts(file);
    if (facts->encoding_is_guessed) {
        complain("%s is not UTF-8 and was read as %s; if names look wrong, convert it with iconv", facts->name,
                 facts->encoding);
    }
    uint64_t faults = 0;
    for (size_t i = 0; eds_finding_at(file, i) != NULL; i++) {
        faults += eds_finding_at(file, i)->is_mandatory ? 1 + eds_finding_at(file, i)->folded_count : 0;
    }
    if (faults > 0) {
        complain("%s has %ju format error%s and was read as far as possible; 'cia420 check' lists the errors",
                 facts->name, (uintmax_t)faults, plural(faults));
    }
}
