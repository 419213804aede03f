function [gain, rounding] = transferGain(problem, p)
%TRANSFERGAIN  norm(C*inv(z*I - A)*B) at the point p = [t; s].
%   [gain,rounding] = transferGain(problem,p)
%
%   rounding estimates its relative error, for a change of eps in each entry.

tally('svd_count');
z = toPlane(problem, p);
I = eye(size(problem.A));
M = z * I - problem.A;
states = M \ problem.B;
gain = norm(problem.C * states);
if nargout > 1
    sizes = abs(problem.C / M) * (abs(z) * I + abs(problem.A)) * abs(states);
    rounding = eps * norm(sizes) / gain;
end
end
