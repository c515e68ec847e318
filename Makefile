# `make help` lists the targets and their options.

ROS :=
MESSAGES :=
ROADMAP :=
MAP :=
ARGS :=

# ROS's container images set ROS_DISTRO even when nothing is sourced.
SOURCED := $(if $(AMENT_PREFIX_PATH),$(ROS_DISTRO))
VARIANT := $(if $(SOURCED),sourced-$(SOURCED),$(filter-out jazzy,$(or $(MESSAGES),$(ROS))))
VENV := .venv$(addprefix -,$(VARIANT))
PYTHON := $(VENV)/bin/python
# An environment keeps the Python that it was made with, until another is asked for.
BASE_PYTHON ?= $(or $(realpath $(PYTHON)),python3)

ifneq ($(SOURCED),)
# This checkout comes before any copy of the package in a sourced workspace.
export PYTHONPATH := $(CURDIR):$(PYTHONPATH)
export AMENT_PREFIX_PATH := $(CURDIR)/$(VENV)/overlay:$(AMENT_PREFIX_PATH)
endif

# By file, since the tests of a file share a node. Three keep two cores busy while nodes wait.
IN_PARALLEL := -n 3 --dist loadfile

# One shell word, exactly as typed; nothing if it is empty.
quote = $(if $(1),'$(subst ','\'',$(1))')
MAP_FLAG = $(if $(value MAP),--map $(call quote,$(value MAP)))

.PHONY: help setup test lint demo bench soak installs clean

help:
	@echo 'make demo    drive a simulated AGV; ROADMAP=file uses a roadmap of your own'
	@echo '               MAP=map.yaml             generates a roadmap on that map, and drives on it'
	@echo '               ARGS=--help              lists its other options'
	@echo 'make test    run the tests; ARGS="..." goes to pytest'
	@echo '               ROS=kilted               on Kilted instead of Jazzy'
	@echo '               MESSAGES=humble|lyrical  the ROS tests, on those nav2_msgs layouts'
	@echo 'make lint    run ruff and mypy'
	@echo 'make bench   run the benchmarks; ARGS="..." goes to them'
	@echo 'make soak    put the node through 20,000 goals, faults and signals; ARGS=--help for less'
	@echo 'make setup   build the environment, as each of the above does first'
	@echo '               BASE_PYTHON=python3.12   with that Python instead of python3'
	@echo 'make clean   remove every environment, build product and cache'
	@echo 'make installs'
	@echo '             install the last commit with pip and with colcon, and try each result'
	@echo '               ARGS=--help              lists the checks, to run one alone'
	@echo
	@echo 'With ROS sourced they use that install. Otherwise they build a ROS 2 runtime in .venv.'

setup:
	@$(call quote,$(BASE_PYTHON)) -m tools.bootstrap $(VENV) \
	    $(addprefix --sourced=,$(SOURCED)) $(addprefix --ros=,$(ROS)) \
	    $(addprefix --messages=,$(MESSAGES))
	@$(if $(filter setup,$(MAKECMDGOALS)),echo 'Ready: $(PYTHON)')

# Hundreds of processes start, and where Python may write no bytecode each would compile anew.
test: setup
	@$(PYTHON) -m compileall -q agv_turn_planner
	AGV_REQUIRE_ROS=1 $(PYTHON) -m pytest $(IN_PARALLEL) $(if $(MESSAGES),test/ros) $(ARGS)

lint: setup
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

demo: setup
	@$(PYTHON) -m agv_turn_planner.ros.demo $(call quote,$(value ROADMAP)) $(MAP_FLAG) $(ARGS)

bench: setup
	@$(PYTHON) -m benchmarks $(ARGS)

soak: setup
	@PYTHONPATH=test:test/ros:$$PYTHONPATH $(PYTHON) -m soak $(ARGS)

installs:
	@$(call quote,$(BASE_PYTHON)) -m tools.installs $(ARGS)

clean:
	rm -rf .venv .venv-* build dist *.egg-info .coverage .hypothesis .*_cache
	find . -name __pycache__ -prune -exec rm -rf {} +
