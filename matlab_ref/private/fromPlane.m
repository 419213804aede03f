function p = fromPlane(problem, z)
%FROMPLANE  The columns p = [t; s] of complex numbers in scaled units.
%   p = fromPlane(problem,z)

z = reshape(z, 1, []);
if problem.discrete
    p = [abs(z) - 1; angle(z)];
else
    p = [real(z); imag(z)];
end
end
