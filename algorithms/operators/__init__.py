"""The compiled operators on populations of trees, which the population methods and the direct encoding share."""
