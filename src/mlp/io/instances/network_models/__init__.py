"""The models that utilities keep of their networks: OpenDSS, EPANET and pandapower."""
