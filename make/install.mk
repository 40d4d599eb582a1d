# make install, uninstall and dist.

VERSION := $(shell sed -n 's/.*define SB_VERSION "\(.*\)"/\1/p' base/version.h)
ROOT = $(DESTDIR)$(PREFIX)
FIGURES := $(wildcard results/reference/*.svg)
ARCHIVE := strainbench-$(VERSION)

.PHONY: install uninstall dist
install: all $(B)/strainbench.pc
	install -D -m 755 $(BINARY) "$(ROOT)/bin/strainbench"
	install -D -m 755 $(LIBRARY) "$(ROOT)/lib/$(notdir $(LIBRARY))"
	ln -sf $(notdir $(LIBRARY)) "$(ROOT)/lib/libstrainbench.so"
	install -D -m 644 solver/library/strainbench.h "$(ROOT)/include/strainbench.h"
	install -D -m 644 include/strainbench_plugin.h "$(ROOT)/include/strainbench_plugin.h"
	install -D -m 644 $(B)/strainbench.pc "$(ROOT)/lib/pkgconfig/strainbench.pc"
	install -D -m 644 -t "$(ROOT)/share/doc/strainbench/examples" examples/*.c
	install -D -m 644 docs/strainbench.1 "$(ROOT)/share/man/man1/strainbench.1"
	install -D -m 644 -t "$(ROOT)/share/strainbench/problems" bench/problems/*.ini
	install -D -m 644 -t "$(ROOT)/share/doc/strainbench" README.md CONTRIBUTING.md LICENSE CITATION.cff
	$(if $(FIGURES),install -D -m 644 -t "$(ROOT)/share/doc/strainbench/results/reference" $(FIGURES))
	install -D -m 644 -t "$(ROOT)/share/doc/strainbench/docs" docs/*.md

uninstall:
	rm -f "$(ROOT)/bin/strainbench" "$(ROOT)/share/man/man1/strainbench.1" "$(ROOT)/include/strainbench.h"
	rm -f "$(ROOT)/include/strainbench_plugin.h"
	rm -f "$(ROOT)/lib/libstrainbench.so" "$(ROOT)/lib/$(notdir $(LIBRARY))" "$(ROOT)/lib/pkgconfig/strainbench.pc"
	rm -rf "$(ROOT)/share/strainbench" "$(ROOT)/share/doc/strainbench"

# The last commit, with a file that lets a build from the archive name it.
dist:
	@test -e .git || { echo "strainbench: make dist needs a git checkout" >&2; exit 2; }
	@git diff --quiet HEAD || echo "strainbench: uncommitted changes are not in the archive" >&2
	@mkdir -p build && git rev-parse --short=12 HEAD > build/COMMIT
	git archive --prefix=$(ARCHIVE)/ --add-file=build/COMMIT -o build/$(ARCHIVE).tar.gz HEAD
	@mv build/$(ARCHIVE).tar.gz . && echo "$(ARCHIVE).tar.gz"
