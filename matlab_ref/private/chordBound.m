function bound = chordBound(problem, left, right)
%CHORDBOUND  A lower bound on the objective between two lines.
%   bound = chordBound(problem,left,right)
%
%   With d(t) the least singular value on line t, d(t)^2 - t^2 is concave, and
%   for a resolvent so is log d (Hadamard's three lines or three circles). Each
%   chord gives a bound, which is minimized in closed form.

bound = quadraticChord(problem, left, right);
if problem.kreiss && left.floor > 0 && right.floor > 0
    bound = max(bound, hadamardChord(problem, left, right));
end
end

function bound = quadraticChord(problem, left, right)
% The chord says d(t)^2 >= t^2 + slope*t + offset.
a = left.t;
b = right.t;
slope = (right.floor^2 - left.floor^2) / (b - a) - (a + b);
offset = left.floor^2 - a^2 - slope * a;
if problem.kreiss
    stationary = -2 * offset / slope;
else
    stationary = -slope / 2;
end
t = [a, min(max(stationary, a), b), b];
w = (t - a) / (b - a);
squares = (1 - w) * left.floor^2 + w * right.floor^2 - (t - a) .* (b - t);
ratios = sqrt(max(squares, 0)) ./ levelFactor(problem, t);
ratios(squares <= 0) = 0;
bound = min(ratios);
end
