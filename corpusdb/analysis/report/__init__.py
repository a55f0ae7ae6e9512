"""The HTML report on a tagged corpus: `facts.gather` reads the warehouse, and `page.page` lays the facts out."""
