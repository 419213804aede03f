function u = simplexSearch(f, settings)
%SIMPLEXSEARCH  A local minimizer of f near u = [0; 0], where f varies on a scale of 1.
%   u = simplexSearch(f,settings)
%
%   MATLAB's fminsearch takes its first simplex from the start: 5% of each entry,
%   or 0.00025 for a zero, which can meet the tolerances at once. So the origin
%   is moved to [1; 1]. There the edges are 0.05 in MATLAB and 1 in Octave, and
%   settings.TolX must be well below both.

origin = [1; 1];
u = fminsearch(@(x) f(x - origin), origin, settings) - origin;
end
