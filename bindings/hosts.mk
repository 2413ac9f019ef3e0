# `make test-hosts`, included by the Makefile. Each host is also a target of its own, such as `test-host-lua`.

HOSTS ?= c python node csharp godot lua

.PHONY: test-hosts hosts

test-hosts: $(HOSTS:%=test-host-%)

hosts:
	scripts/install_hosts.sh

test-host-%: $(LIBRARY) $(TOOLS)/ready hosts
	PYTHON=$(TOOLS)/bin/python scripts/test_host.sh $*
