apiVersion: v2
name: beryl
description: An open US options exchange, as a KubeRay RayCluster
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.29.0-0"
