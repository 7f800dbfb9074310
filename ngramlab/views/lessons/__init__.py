"""The charts, widgets and exercise checks of each lesson, one module a lesson."""
