"""Huyer and Neumaier's method: lists, boxes, splitting and the shopping basket."""
