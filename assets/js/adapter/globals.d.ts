// The libraries come as plain scripts, from their Python packages.
declare var DashRenderer: any;
declare var dash_ag_grid: any;
declare var dash_clientside: any;
declare var Plotly: any;
declare var React: any;
