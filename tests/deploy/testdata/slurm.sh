#!/bin/bash
# Runs Slurm in the current directory, as the first process of new network, host name and PID
# namespaces. Nothing can reach it or be reached from it, and all of it ends with this script.
set -eu
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, getaddrinfo finds no IPv4 at all
mkdir state first second

mungekey --create --keyfile key
munged --force --key-file "$PWD/key" --socket "$PWD/munge" --pid-file "$PWD/munge.pid" \
  --seed-file "$PWD/munge.seed" --log-file "$PWD/munge.log"
slurmctld -D &
until scontrol ping | grep -q UP; do
  kill -0 $!
  sleep 0.2
done
slurmd -D -N first &
slurmd -D -N second &
echo "all started"
sleep 1200 # in case the test is killed
