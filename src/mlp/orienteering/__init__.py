"""Orienteering: with a travel budget, which stops are worth visiting?"""
