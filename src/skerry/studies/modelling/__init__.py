"""From a project to the arrays, the costs and the choices that every study works on."""
