function [plain, ours] = leaveSaddle()
%LEAVESADDLE  Where fminsearch and simplexSearch end from a saddle. The minimizers are [0; +-1].

f = @(u) u(1)^2 + (u(2)^2 - 1)^2;
settings = optimset('Display', 'off', 'TolX', 1e-2, 'TolFun', 1e-4, 'MaxFunEvals', 100);
plain = fminsearch(f, [0; 0], settings);
ours = simplexSearch(f, settings);
end
