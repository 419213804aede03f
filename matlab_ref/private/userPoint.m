function z = userPoint(problem, p)
%USERPOINT  A point in the caller's units; in the upper half-plane for real input.
%   z = userPoint(problem,p)

if isinf(p(1))
    z = Inf;
    return
end
z = problem.scale * toPlane(problem, p);
if problem.real && imag(z) < 0
    z = conj(z);
end
end
