"""From runs, or one solution, to tables, figures, pages and sheets."""
