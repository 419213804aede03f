function bound = hadamardChord(problem, left, right)
%HADAMARDCHORD  A lower bound on d(t)/t between two lines, if 1/d is a norm's supremum.
%   bound = hadamardChord(problem,left,right)
%
%   Let 1/d(t) be the supremum over line t of the norm of an analytic function.
%   By Hadamard's three lines or three circles, log d is concave in t, or in
%   log(1 + t). Each line has the fields t and floor, a lower bound on d(t).

if problem.discrete
    distance = @(t) log1p((t - left.t) / (1 + left.t));
else
    distance = @(t) t - left.t;
end
slope = log(right.floor / left.floor) / distance(right.t);
stationary = 1 / (slope - problem.discrete);
t = [left.t, min(max(stationary, left.t), right.t), right.t];
bound = min(left.floor * exp(slope * distance(t)) ./ t);
end
