"""Measurements of speed, memory and quality. Run one at a time: python -m benchmarks.NAME"""
